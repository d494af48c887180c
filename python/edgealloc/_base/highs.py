"""Running HiGHS, within an allowance and open to Ctrl-C."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from edgealloc._base.allowance import Allowance, out_of_time
from edgealloc._base.types import Integers

_TICK_SECONDS = 0.1
_BASE = 1 << 12  # times the solver's tolerance of 1e-6, still far under 1
# For a program of which any solution will do.
FOR_PROOFS: dict[str, Any] = {
    "mip_max_improving_sols": 1,
    # Most programs that get here have no solution, so these searches for one would be wasted. An
    # older HiGHS passes over those that it does not know.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def new_solver(options: dict[str, Any], allowance: Allowance) -> Any:
    """A silent one on one thread, with the time that is left."""
    import highspy

    solver = highspy.Highs()
    usual = {"output_flag": False, "threads": 1, "time_limit": allowance.seconds()}
    for name, value in (usual | options).items():
        solver.setOptionValue(name, value)
    return solver


def add_rows(solver: Any, lower: Any, upper: Any, *terms: tuple[Any, Any, Any]) -> None:
    """A row for each upper bound. A term is (rows, variables, factors), which broadcast."""
    columns = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
    rows, variables, factors = map(np.concatenate, columns)
    order, count = np.argsort(rows, kind="stable"), len(upper)
    starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
    bounds = np.full(count, lower, float), np.asarray(upper, float)
    entries = variables[order].astype(np.int32), factors[order].astype(float)
    solver.addRows(count, *bounds, len(order), starts, *entries)


def add_limit(solver: Any, variables: Integers, costs: Integers, most: int) -> None:
    """Hold the costs of these 0/1 variables to at most so much, whatever their size.

    One row of large costs would be decided by a tolerance. So they are added as on paper: a row
    for each digit, and a whole number that carries over to the next.
    """
    variables, costs = variables[costs > 0], costs[costs > 0]
    carried: list[int] = []
    if sum(costs.tolist()) <= most:
        return
    while most >= _BASE:  # each round takes a digit off
        carry = solver.getNumCol()
        solver.addVar(0, len(costs) + 1)
        solver.changeColsIntegrality(1, np.array([carry], np.int32), np.ones(1, np.uint8))
        digits = (0, variables, costs % _BASE), (0, carried, 1), (0, [carry], -_BASE)
        add_rows(solver, -np.inf, [most % _BASE], *digits)
        costs, most, carried = costs // _BASE, most // _BASE, [carry]
    add_rows(solver, -np.inf, [most], (0, variables, costs), (0, carried, 1))


def failure(solver: Any) -> Exception:
    """The error for a run that ended without an answer."""
    import highspy

    if (status := solver.getModelStatus()) == highspy.HighsModelStatus.kTimeLimit:
        return out_of_time()
    return RuntimeError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")


def run(solver: Any, tick: Callable[[], None] = lambda: None) -> None:
    """On a thread of its own, which leaves this one to signals, and a user's own HiGHS alone.

    In some phases HiGHS looks neither at the clock nor for an interrupt. Then this raises without
    it, and the thread ends at its next look.
    """
    stop, done = threading.Event(), threading.Event()
    raised: list[BaseException] = []
    deadline = time.perf_counter() + solver.getOptions().time_limit - solver.getRunTime()

    def work() -> None:
        try:
            solver.cbMipInterrupt.subscribe(interrupt)
            solver.run()
            solver.cbMipInterrupt.unsubscribe(interrupt)
            solver.resetGlobalScheduler(False)  # it belongs to this thread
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
            event.interrupt()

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
