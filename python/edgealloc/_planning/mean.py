"""The least mean delay, and how it trades against the largest."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import as_float, checked_each, is_number, shown, target_delay
from edgealloc._base.sheets import TextTable
from edgealloc._base.units import Scale
from edgealloc._engines.engine import Engine, Pick
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, require_problem
from edgealloc._planning.series import Rows, keeping_rows, progress_bar, shown_delay

_POINTS = 8


class MeanPoint(NamedTuple):
    """The least mean within a delay; ``inf`` if the delay is below the optimum."""

    delay: float
    mean_delay: float


class MeanCurve(Rows[MeanPoint]):
    def _sheet(self, scale: Scale | None = None) -> TextTable:
        unit = model_of(self.problem).unit
        scale = scale or scale_apart(unit, *(point.delay for point in self))
        of_means = scale_apart(unit, *(point.mean_delay for point in self))
        rows = (
            [scale(delay) if delay < inf else "any", shown_delay(mean, of_means)]
            for delay, mean in self
        )
        return TextTable(["Within", "Mean delay"], list(rows), left=0)


def least_mean(
    problem: Problem,
    delay: float | None = None,
    *,
    gap: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Allocation:
    """Return the allocation of least mean terminal delay among all within a delay.

    That is over every choice of servers and databases that the problem allows. Of the outliers
    allowed, it first uses as few as it can, as `solve` does, and the mean and its bound are for
    plans that serve as many. With `survive`, the mean is that of normal running.

    Parameters
    ----------
    problem : Problem
    delay : float, optional
        The largest delay allowed; by default the optimum. With ``inf`` it is the p-median problem.
    gap : float, optional
        With a choice of servers or databases, the search goes on until ``mean_delay <= (1 +
        gap) * mean_bound``, so 0 asks for a proof. By default it spends a fixed effort, which is
        the same on every machine. Without such a choice the answer is always exact.
    threads, time_limit, progress : optional
        As for `solve`. Without a `gap`, a limit that passes once there is a plan within the delay
        only ends the search early.

    Returns
    -------
    Allocation
        With a ``mean_bound``, and with a certificate if its delay is the optimum.

    Raises
    ------
    InfeasibleError
        If `delay` is below the optimum, which the message gives, or if no allocation exists.
    TimeoutError, KeyboardInterrupt
        With a choice, they carry ``best``, the best allocation so far.

    Examples
    --------
    >>> problem = Problem([[1, 4], [1, 4], [6, 5]], None, capacity=3, max_servers=1)
    >>> [(plan.delay, round(plan.mean_delay, 2)) for plan in map(least_mean, [problem] * 2, [5, 6])]
    [(5.0, 4.33), (6.0, 2.67)]
    """
    require_problem(problem)
    delay, gap = None if delay is None else target_delay(delay), _checked_gap(gap)
    engine = engine_for(problem, Allowance(threads, time_limit))
    return engine.least_mean(delay, gap, progress=progress)


def mean_curve(
    problem: Problem,
    delays: Iterable[float] | None = None,
    *,
    gap: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> MeanCurve:
    """Return the least mean delay within each of several delays.

    Parameters
    ----------
    problem : Problem
    delays : iterable of float, optional
        By default up to 8, from the optimum to the delay of the plan with the least mean of all.
    gap, threads, time_limit, progress : optional
        As for `least_mean`. The limit is on the whole call.

    Returns
    -------
    sequence of (delay, mean_delay)
        Named tuples, with a mean of ``inf`` where the delay is below the optimum. The sequence
        prints as a table, and `plot` draws it.

    Raises
    ------
    InfeasibleError
        If no allocation exists.
    TimeoutError
        If the time limit passes first. Its ``curve`` has the rows that were found by then.

    Examples
    --------
    >>> mean_curve(Problem([[1, 4], [1, 4], [7, 6]], None, capacity=3, max_servers=1), [5, 6, 7])
    Within  Mean delay
         5  impossible
         6     4.66667
         7           3
    """
    require_problem(problem)
    wanted = None if delays is None else checked_each(delays, "delays", "numbers", target_delay)
    gap = _checked_gap(gap)
    engine = engine_for(problem, Allowance(threads, time_limit))
    mean_at: dict[float, float] = {}

    def so_far() -> MeanCurve:
        found = (delay for delay in wanted or [] if delay in mean_at)
        return MeanCurve(problem, (MeanPoint(delay, mean_at[delay]) for delay in found))

    with keeping_rows(so_far):
        plan = engine.solve(progress=progress)
        if wanted is None:
            wanted = _usual(plan.delay, _in_time(engine, inf, gap, plan, progress).delay)
        ascending, optimum = sorted(set(wanted)), plan.delay
        with progress_bar("Mean curve", len(ascending), progress) as step:
            for delay in ascending:  # each plan is the next one's start
                if delay >= optimum:
                    plan = _in_time(engine, delay, gap, plan)
                mean_at[delay] = plan.mean_delay if delay >= optimum else inf
                step()
    return so_far()


def _checked_gap(gap: Any) -> float | None:
    if gap is None:
        return None
    if not (is_number(gap) and 0 <= as_float(gap) < inf):
        raise InputError(f"gap is {shown(gap)}; it must be 0 or more, such as 0.01 for 1%")
    return float(gap)


def _in_time(
    engine: Engine,
    delay: float,
    gap: float | None,
    start: Allocation,
    progress: bool | None = False,
) -> Allocation:
    """One search after another would each get the whole time, so here they share it."""
    own = engine_for(engine.problem, Allowance(**engine.allowance.options()))
    plan = own.least_mean(delay, gap, Pick.of(start), progress)
    engine.allowance.seconds()  # a search that was ended early gives no row
    return plan


def _usual(first: float, last: float) -> list[float]:
    """The mean falls fastest at first, so steps grow."""
    between = first + (last - first) * np.linspace(0, 1, _POINTS)[1:-1] ** 2
    return sorted({first, *between.tolist(), last})
