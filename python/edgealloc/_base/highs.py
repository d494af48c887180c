"""Handing a small program of 0/1 variables to HiGHS, within a budget and open to Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.budget import Budget, out_of_time
from edgealloc._base.types import Flags, Floats, Integers

_TICK_SECONDS = 0.1
_SLACK = 1e-5  # so that no rounding of the losses hides a choice
_OPTIONS: dict[str, Any] = {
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


class Undecided(Exception):  # noqa: N818
    """The limit on nodes was reached."""


class Inequalities(NamedTuple):
    """Sparse rows. In each, the factors of the chosen variables add up to at least the need.

    A row whose excuse is not -1 has a need of 1, and may be violated at the loss in that place.
    Several rows may share a loss, which ascends with them. The losses taken add up to at most 1.
    """

    starts: Integers
    variables: Integers
    factors: Floats
    needs: Floats
    excuses: Integers
    losses: Floats


class Choice(NamedTuple):
    chosen: Flags
    iterations: int  # of the simplex method: a measure of work that is the same on every run


def any_choice(
    rows: Inequalities,
    groups: list[tuple[Flags, int]],
    budget: Budget,
    nodes: int | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Choice | None:
    """Variables that meet the rows, with at most so many of each group; None if there are none.

    The first group's count is also the objective, since branching needs one to go by.
    """
    import highspy

    limit = {} if nodes is None else {"mip_max_nodes": nodes}
    solver, size = new_solver(_OPTIONS | limit, budget), len(groups[0][0])
    everything = np.arange(size, dtype=np.int32)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsIntegrality(size, everything, np.ones(size, np.uint8))
    solver.changeColsCost(size, everything, groups[0][0].astype(float))
    starts, variables, factors, needs, excuses, losses = rows
    above = np.full(len(needs), np.inf)
    solver.addRows(len(needs), needs, above, len(factors), starts[:-1], variables, factors)
    if count := len(losses):
        excused = np.flatnonzero(excuses >= 0).astype(np.int32)
        each, zeros = np.arange(count, dtype=np.int32), np.zeros(count)
        firsts = np.searchsorted(excuses[excused], each).astype(np.int32)
        ones = np.ones(len(excused))
        solver.addCols(count, zeros, zeros, zeros + 1, len(excused), firsts, excused, ones)
        solver.addRow(-np.inf, 1 + _SLACK, count, size + each, losses)
    for members, most in groups:
        if (count := int(members.sum())) > most:
            solver.addRow(-np.inf, most, count, everything[members], np.ones(count))

    run(solver, tick)
    status, known = solver.getModelStatus(), highspy.HighsModelStatus
    if status == known.kInfeasible:
        return None
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.asarray(solver.getSolution().col_value[:size]) > 0.5
        return Choice(chosen, solver.getInfo().simplex_iteration_count)
    if status == known.kSolutionLimit and nodes is not None:
        raise Undecided
    raise failure(solver)


def new_solver(options: dict[str, Any], budget: Budget) -> Any:
    """A silent one on one thread, with the time that is left."""
    import highspy

    solver = highspy.Highs()
    usual = {"output_flag": False, "threads": 1, "time_limit": budget.seconds()}
    for name, value in (usual | options).items():
        solver.setOptionValue(name, value)
    return solver


def failure(solver: Any) -> Exception:
    """The error for a run that ended without an answer."""
    import highspy

    if (status := solver.getModelStatus()) == highspy.HighsModelStatus.kTimeLimit:
        return out_of_time()
    return RuntimeError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")


def run(solver: Any, tick: Callable[[], None]) -> None:
    """On a thread of its own, which leaves this one to signals, and a user's own HiGHS alone."""
    stop, done = threading.Event(), threading.Event()
    raised: list[BaseException] = []

    def work() -> None:
        try:
            solver.run()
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
    solver.cbMipInterrupt.subscribe(
        lambda event: (stop.is_set() or is_abandoned()) and event.interrupt()
    )
    threading.Thread(target=work, name="edgealloc-highs", daemon=False).start()
    try:
        while not done.wait(_TICK_SECONDS):
            tick()
    finally:
        stop.set()
        done.wait()
    if is_abandoned():
        raise SystemExit
    if raised:
        raise raised[0]
