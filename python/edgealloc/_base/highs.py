"""Every call of HiGHS: checked, within an allowance, and open to Ctrl-C.

HiGHS raises nothing. It returns a status, and goes on without the row or option that it refused.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance, out_of_time
from edgealloc._base.types import Floats, Integers

_TICK_SECONDS = 0.1
_BASE = 1 << 12  # times the solver's tolerance of 1e-6, still far under 1
_SLACK = 1e-5  # so that no rounding of shares hides a solution
_NEGLIGIBLE = 1e-9  # HiGHS drops a factor that is no larger
_INFINITE = 1e20  # to HiGHS, as a cost or a bound
# Most programs of which any solution will do have none, so these searches for one would be wasted.
_FOR_PROOFS = {
    "mip_max_improving_sols": 1,
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
_NEWER_SEARCHES = (  # which an older HiGHS has no option for
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)


class SolverError(RuntimeError):
    """HiGHS refused a part of a program, or ended without an answer."""


class OutOfNodesError(SolverError):
    """The search had all the nodes that it was allowed."""


class Solution(NamedTuple):
    values: Floats
    duals: Floats  # of the rows, if no variable is whole
    cost: float
    iterations: int  # of the simplex method: a measure of work that is the same on every run


class Solver:
    """A program, and a silent HiGHS on one thread. Of no use after an exception."""

    def __init__(self, allowance: Allowance) -> None:
        import highspy

        self._highs, self._allowance = highspy.Highs(), allowance
        self._set(output_flag=False, threads=1)

    def add_variables(self, count: int, lower: Any, upper: Any, whole: bool = False) -> Integers:
        """Returns their numbers, which count on from those before."""
        variables: Integers = self._highs.getNumCol() + np.arange(count, dtype=np.int32)
        self._call("addVars", count, _bounds(lower, count), _bounds(upper, count))
        if whole:
            self._call("changeColsIntegrality", count, variables, np.ones(count, np.uint8))
        return variables

    def add_flags(self, count: int) -> Integers:
        """Variables that are 0 or 1."""
        return self.add_variables(count, 0, 1, whole=True)

    def forbid(self, variables: Integers) -> None:
        zeros = np.zeros(len(variables))
        self._call("changeColsBounds", len(variables), variables.astype(np.int32), zeros, zeros)

    def set_costs(self, variables: Integers, costs: Any) -> None:
        count = len(variables)
        self._call("changeColsCost", count, variables.astype(np.int32), _finite(costs, count))

    def add_rows(self, lower: Any, upper: Any, *terms: tuple[Any, Any, Any]) -> None:
        """A row for each upper bound. A term is (rows, variables, factors), which broadcast."""
        columns = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        rows, variables, factors = map(np.concatenate, columns)
        order, count = np.argsort(rows, kind="stable"), len(upper)
        starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
        bounds = _bounds(lower, count), _bounds(upper, count)
        entries = variables[order].astype(np.int32), _finite(factors[order], len(order))
        self._call("addRows", count, *bounds, len(order), starts, *entries)

    def add_limit(self, variables: Integers, costs: Integers, most: int) -> None:
        """Hold the costs of these 0/1 variables to at most so much, whatever their size.

        One row of large costs would be decided by a tolerance. So they are added as on paper: a row
        for each digit, and a whole number that carries over to the next.
        """
        variables, costs = variables[costs > 0], costs[costs > 0]
        carried = variables[:0]
        if sum(costs.tolist()) <= most:
            return
        while most >= _BASE:  # each round takes a digit off
            carry = self.add_variables(1, 0, len(costs) + 1, whole=True)
            digits = (0, variables, costs % _BASE), (0, carried, 1), (0, carry, -_BASE)
            self.add_rows(-np.inf, [most % _BASE], *digits)
            costs, most, carried = costs // _BASE, most // _BASE, carry
        self.add_rows(-np.inf, [most], (0, variables, costs), (0, carried, 1))

    def add_loose_limit(self, variables: Integers, shares: Floats) -> None:
        """Hold the shares of these variables to about 1 in all. It admits too much, if anything."""
        counts = shares > _NEGLIGIBLE
        self.add_rows(-np.inf, [1 + _SLACK], (0, variables[counts], shares[counts]))

    def any_solution(
        self, tick: Callable[[], None] = lambda: None, nodes: int | None = None
    ) -> Solution | None:
        """None if HiGHS proves that there is none."""
        import highspy

        known = [name for name in _NEWER_SEARCHES if _is_ok(self._highs.getOptionType(name)[0])]
        self._set(**_FOR_PROOFS, **dict.fromkeys(known, False))
        if nodes is not None:
            self._set(mip_max_nodes=nodes)
        if (status := self._run(tick)) == "kInfeasible":
            return None
        is_feasible = (
            self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        )
        if is_feasible or status == "kModelEmpty":
            return self._solution()
        if status == "kSolutionLimit" and nodes is not None:
            raise OutOfNodesError
        raise _no_answer(status)

    def optimum(self, gap: float = 0.0) -> Solution | None:
        """Within this share of the least cost. None if HiGHS proves that there is no solution."""
        self._set(mip_rel_gap=float(gap), mip_abs_gap=0.0)
        if (status := self._run(lambda: None)) == "kInfeasible":
            return None
        if status in ("kOptimal", "kModelEmpty"):
            return self._solution()
        raise _no_answer(status)

    def _call(self, method: str, *arguments: Any) -> None:
        """Even a warning is an error, since it says that HiGHS has changed what it was given."""
        if not _is_ok(status := getattr(self._highs, method)(*arguments)):
            raise SolverError(f"internal error: HiGHS answered {method} with {status.name}")

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._call("setOptionValue", name, value)

    def _run(self, tick: Callable[[], None]) -> str:
        """Returns the name of the model's status."""
        highs, seconds = self._highs, self._allowance.seconds()
        # A linear program's limit is for all its runs together. An integer program's is for each
        # run, so there this is too generous, and the interrupt ends it.
        self._set(time_limit=highs.getRunTime() + seconds)
        outcome = _run_aside(highs, seconds, tick)
        status: str = highs.getModelStatus().name
        if status == "kTimeLimit":
            raise out_of_time()
        if outcome.name == "kError":
            raise _no_answer(status)
        if status == "kModelEmpty":  # without variables, HiGHS does not look at the rows
            rows = highs.getLp()
            if max(rows.row_lower_, default=0) > 0 or min(rows.row_upper_, default=0) < 0:
                return "kInfeasible"
        return status

    def _solution(self) -> Solution:
        found, info = self._highs.getSolution(), self._highs.getInfo()
        return Solution(
            values=np.asarray(found.col_value),
            duals=np.asarray(found.row_dual),
            cost=info.objective_function_value,
            iterations=info.simplex_iteration_count,
        )


def _is_ok(status: Any) -> bool:
    return bool(status.name == "kOk")


def _no_answer(status: str) -> SolverError:
    return SolverError(f"HiGHS ended with the status {status}")


def _finite(given: Any, count: int) -> Floats:
    """So many numbers. HiGHS reads past the end of a short array, and lets NaN through."""
    values = np.full(count, given, float)
    if not (np.abs(values) < _INFINITE).all():
        raise SolverError("internal error: a number is not finite to HiGHS")
    return values


def _bounds(given: Any, count: int) -> Floats:
    values = np.full(count, given, float)
    finite = values[~np.isinf(values)]
    _finite(finite, len(finite))
    return values


def _run_aside(highs: Any, seconds: float, tick: Callable[[], None]) -> Any:
    """On a thread of its own, which leaves this one to signals, and a user's own HiGHS alone.

    In some phases HiGHS looks neither at the clock nor for an interrupt. Then this raises without
    it, and the thread ends at its next look.
    """
    stop, done = threading.Event(), threading.Event()
    returned: list[Any] = []
    raised: list[BaseException] = []
    deadline = time.perf_counter() + seconds

    def work() -> None:
        # Each of its methods asks only its own callback.
        callbacks = highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        try:
            for callback in callbacks:
                callback.subscribe(interrupt)
            returned.append(highs.run())
            for callback in callbacks:
                callback.unsubscribe(interrupt)
            highs.resetGlobalScheduler(False)  # it belongs to this thread
        except BaseException as error:
            raised.append(error)
        finally:
            done.set()

    # Python would abort if it ended while HiGHS runs. So it waits for that thread, and a daemon's
    # search stops with the main thread.
    is_daemon = threading.current_thread().daemon

    def is_abandoned() -> bool:
        return is_daemon and not threading.main_thread().is_alive()

    if is_abandoned():
        raise SystemExit

    def interrupt(event: Any) -> None:
        if stop.is_set() or is_abandoned():
            event.data_in.user_interrupt = True  # an older highspy has no `interrupt`

    threading.Thread(target=work, name="edgealloc-highs", daemon=False).start()
    try:
        while not done.wait(_TICK_SECONDS):
            if time.perf_counter() > deadline:
                raise out_of_time()
            tick()
    finally:
        stop.set()
        done.wait(_TICK_SECONDS)
    if is_abandoned():
        raise SystemExit
    if raised:
        raise raised[0]
    return returned[0]
