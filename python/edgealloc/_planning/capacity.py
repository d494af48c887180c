"""How capacity and delay trade against each other."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from edgealloc._base.budget import Budget
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import target_delay, whole_number
from edgealloc._base.sheets import TextTable
from edgealloc._base.units import Scale
from edgealloc._engines.infeasible import infeasible
from edgealloc._engines.solve import optimum
from edgealloc._model.delays.base import Step
from edgealloc._model.problem import Problem, model_of, require_problem
from edgealloc._planning.series import Rows, naming_bad_delays, out_of_reach, progress_bar, spread


class CapacityPoint(NamedTuple):
    """The optimal delay if every server has this capacity; ``inf`` if that is too little."""

    capacity: int
    delay: float


class CapacityCurve(Rows[CapacityPoint]):
    def _sheet(self, scale: Scale | None = None) -> TextTable:
        scale = scale or scale_apart(model_of(self._problem).unit, *(point.delay for point in self))
        problem = self._problem
        must_serve = max(model_of(problem).devices - problem.outliers, 0)
        servers = min(
            problem.max_servers or model_of(problem).servers.count, model_of(problem).servers.count
        )
        rows = (
            [
                f"{capacity:,}",
                f"{must_serve / (capacity * servers):.0%}" if capacity else "",
                self._shown(delay, scale),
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
    delay, budget = target_delay(delay), Budget(threads, time_limit)
    with progress_bar("Capacity", None, progress) as step:
        return _required(problem, delay, budget, step)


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
    budget = Budget(threads, time_limit)
    if capacities is None:
        with progress_bar("Range of capacities", None, progress) as step:
            last = _required(problem, _without_limits(problem, budget), budget, step)
            first = _required(problem, math.inf, budget, step)
        capacities = spread(first, last)
    elif not isinstance(capacities, Iterable):
        raise InputError(f"capacities is {capacities!r}; it must be a sequence of whole numbers")
    wanted = [whole_number(c, f"capacities[{k}]") for k, c in enumerate(capacities)]
    with progress_bar("Capacity curve", len(wanted), progress) as step, naming_bad_delays(problem):
        falling = sorted(wanted, reverse=True)
        slots = [min(capacity, model_of(problem).devices) for capacity in falling]
        if model_of(problem).has_limits:
            from edgealloc._planning.sited.capacity import curve

            delays = curve(problem, slots, budget, step)
        else:
            delays = model_of(problem).delays.capacity_curve(
                model_of(problem).terms(), slots, budget, step
            )
    delay_at = dict(zip(falling, delays, strict=True))
    return CapacityCurve(problem, (CapacityPoint(c, delay_at[c]) for c in wanted))


def _required(problem: Problem, delay: float, budget: Budget, step: Step) -> int:
    with naming_bad_delays(problem):
        if model_of(problem).has_limits:
            from edgealloc._planning.sited.capacity import required

            capacity = required(problem, delay, budget, step)
        else:
            capacity = model_of(problem).delays.required_capacity(
                model_of(problem).terms(), delay, budget, step
            )
    if capacity is None:
        least = _without_limits(problem, budget)
        raise out_of_reach(problem, delay, least, "capacity", "without any limit on capacity")
    return capacity


def _without_limits(problem: Problem, budget: Budget) -> float:
    """The optimum with unlimited servers."""
    unlimited = problem.replace(capacity=math.inf)
    if model_of(problem).has_limits:
        from edgealloc._planning.sited.capacity import without_limits

        return without_limits(unlimited, budget)
    best = optimum(unlimited, budget)
    if best.delay == math.inf:
        raise infeasible(unlimited, best.certificate)
    return best.delay


def text_at_scale(curve: CapacityCurve, scale: Scale) -> str:
    """Its table, for a text that shows other delays at this scale."""
    return curve._sheet(scale).text()
