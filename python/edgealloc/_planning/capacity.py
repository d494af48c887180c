"""How capacity and delay trade against each other."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.numbers import checked_each, target_delay, whole_number
from edgealloc._base.sheets import TextTable
from edgealloc._base.units import Scale
from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Plan, Step, Trial, silent
from edgealloc._engines.selection import engine_for
from edgealloc._model.problem import Problem, model_of, problem_of, require_problem
from edgealloc._planning.series import (
    Rows,
    optimum_of,
    out_of_reach,
    progress_bar,
    shown_delay,
    spread,
)


class CapacityPoint(NamedTuple):
    """The optimal delay if every server has this capacity; ``inf`` if that is too little."""

    capacity: int
    delay: float


class CapacityCurve(Rows[CapacityPoint]):
    def _sheet(self, scale: Scale | None = None) -> TextTable:
        model = model_of(self.problem)
        scale = scale or scale_apart(model.unit, *(point.delay for point in self))
        must_serve, servers = max(model.devices - model.outliers, 0), model.most_open
        rows = (
            [
                f"{capacity:,}",
                f"{must_serve / (capacity * servers):.0%}" if capacity else "",
                shown_delay(delay, scale),
            ]
            for capacity, delay in self
        )
        return TextTable(["Capacity", "Load", "Delay"], list(rows), left=0)


def required_capacity(
    problem: Problem,
    delay: float,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> int:
    """Return the least capacity, the same for every server, that reaches a delay.

    Parameters
    ----------
    problem : Problem
        Its own capacities play no part. Servers and databases are chosen anew for each capacity.
    delay : float
        The largest delay allowed. With ``inf``, any allocation will do.
    threads, time_limit : optional
        As for `solve`. The limit is on the whole call.
    progress : bool, optional
        Whether to show progress on stderr. By default a slow call does so on a terminal.

    Raises
    ------
    InfeasibleError
        If no capacity reaches the delay.

    Examples
    --------
    >>> problem = Problem([[1, 4], [2, 9], [3, 5]], [[0, 3], [3, 0]], capacity=2)
    >>> required_capacity(problem, 4), required_capacity(problem, 3)
    (2, 3)
    """
    require_problem(problem)
    delay, allowance = target_delay(delay), Allowance(threads, time_limit)
    with progress_bar("Capacity", None, progress) as step:
        return _required(problem, delay, allowance, step)


def capacity_curve(
    problem: Problem,
    capacities: Iterable[int] | None = None,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> CapacityCurve:
    """Return the optimal delay at each of several capacities, the same for every server.

    Parameters
    ----------
    problem : Problem
        Its own capacities play no part. Servers and databases are chosen anew for each capacity.
    capacities : iterable of int, optional
        By default up to 16, from the least that serves everyone to the least that gives the
        delay of unlimited servers.
    threads, time_limit, progress : optional
        As for `required_capacity`.

    Returns
    -------
    sequence of (capacity, delay)
        Named tuples, with a delay of ``inf`` where the capacity is too little. The sequence
        prints as a table, and `plot` draws it. The table's load is the share of the slots taken
        by the devices that must be served, which are all but the outliers.

    Examples
    --------
    >>> capacity_curve(Problem([[1, 4], [2, 9], [3, 5]], [[0, 3], [3, 0]], capacity=2))
    Capacity  Load  Delay
           2   75%      4
           3   50%      3
    """
    require_problem(problem)
    allowance = Allowance(threads, time_limit)
    if capacities is None:
        with progress_bar("Range of capacities", None, progress) as step:
            last = _required(problem, _optimum_if_unlimited(problem, allowance), allowance, step)
            first = _required(problem, math.inf, allowance, step)
        capacities = spread(first, last)
    wanted = checked_each(capacities, "capacities", "whole numbers", whole_number)
    falling = sorted(wanted, reverse=True)
    slots = [min(capacity, model_of(problem).devices) for capacity in falling]
    with progress_bar("Capacity curve", len(wanted), progress) as step:
        delays = engine_for(problem, allowance).sweep_capacities(slots, step)
        if delays is None:
            delays = _one_by_one(problem, slots, allowance, step)
    delay_at = dict(zip(falling, delays, strict=True))
    return CapacityCurve(problem, (CapacityPoint(c, delay_at[c]) for c in wanted))


def _one_by_one(
    problem: Problem, falling: list[int], allowance: Allowance, step: Step
) -> list[float]:
    delays, start = [], None
    for capacity in reversed(falling):  # a pick stays valid as the capacity grows
        bounds = engine_for(problem.replace(capacity=capacity), allowance).least_delay(start)
        delays.append(bounds.high)
        start = bounds.pick
        step()
    return delays[::-1]


class _LeastCapacity(Descent):
    def __init__(self, problem: Problem, delay: float, allowance: Allowance, step: Step) -> None:
        model = model_of(problem)
        even_share = -(-max(model.devices - model.outliers, 0) // model.most_open)
        super().__init__(even_share, model.devices)
        self._problem, self._delay, self._allowance, self._step = problem, delay, allowance, step

    def trial(self, level: float) -> Trial:
        self._step()
        return engine_for(self._problem.replace(capacity=level), self._allowance).trial(self._delay)

    def level_of(self, plan: Plan, tried: float) -> float:
        if self._problem.survive:  # the sweep knows nothing of spare slots
            return tried
        servers, sites = plan.pick
        built = problem_of(model_of(self._problem).on(servers, sites))
        needed = engine_for(built, self._allowance).sweep_required(self._delay, silent, servers)
        return tried if needed is None else needed


def _required(problem: Problem, delay: float, allowance: Allowance, step: Step) -> int:
    capacity = engine_for(problem, allowance).sweep_required(delay, step)
    if capacity is None:
        search = _LeastCapacity(problem, delay, allowance, step)
        search.close()
        capacity = search.high
    if capacity == math.inf:
        least = _optimum_if_unlimited(problem, allowance)
        raise out_of_reach(problem, delay, least, "capacity", "without any limit on capacity")
    return int(capacity)


def _optimum_if_unlimited(problem: Problem, allowance: Allowance) -> float:
    return optimum_of(engine_for(problem.replace(capacity=math.inf), allowance))
