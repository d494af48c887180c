"""How the budget and the delay trade against each other."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import Any, Literal, NamedTuple

from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.numbers import checked_each, is_number, target_delay
from edgealloc._base.sheets import TextTable
from edgealloc._base.units import Scale
from edgealloc._engines.solve import wants_refining
from edgealloc._engines.spending import Money
from edgealloc._model.allocation import Allocation
from edgealloc._model.costs import Costs, checked_amount, money
from edgealloc._model.options import require_kept_affordable
from edgealloc._model.problem import Problem, model_of, require_problem
from edgealloc._planning.series import Rows, shown_delay, spread
from edgealloc._planning.spending import Tradeoff


class BudgetPoint(NamedTuple):
    """The optimal delay within a budget; ``inf`` if that is too small."""

    budget: float
    delay: float


class BudgetCurve(Rows[BudgetPoint]):
    def _sheet(self, scale: Scale | None = None) -> TextTable:
        scale = scale or scale_apart(model_of(self.problem).unit, *(point.delay for point in self))
        rows = ([money(budget), shown_delay(delay, scale)] for budget, delay in self)
        return TextTable(["Budget", "Delay"], list(rows), left=0)


def cheapest(
    problem: Problem,
    delay: float,
    *,
    refine: Literal["mean"] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Allocation:
    """Return the allocation of least cost that meets a delay, and among those of least delay.

    Parameters
    ----------
    problem : Problem
        Its own `budget` plays no part. Its other limits do.
    delay : float
        The largest delay allowed. With ``inf``, any allocation will do.
    refine, threads, time_limit, progress : optional
        As for `solve`. The limit is on the whole call.

    Returns
    -------
    Allocation
        Its ``problem.budget`` is its ``cost``, for which its certificate proves its delay.

    Raises
    ------
    InfeasibleError
        If no budget reaches the delay.
    TimeoutError, KeyboardInterrupt
        As for `fewest_servers`, with ``min_cost`` in place of ``min_servers``.

    Examples
    --------
    >>> problem = Problem([[1, 4, 9], [9, 5, 2]], None, capacity=2, cost=[10, 50, 20])
    >>> plan = cheapest(problem, 6)
    >>> plan.cost, plan.delay, plan.open_servers.tolist()
    (30.0, 2.0, [0, 2])
    """
    require_problem(problem)
    delay, refining = target_delay(delay), wants_refining(refine)
    tradeoff = Tradeoff(Money(problem), Allowance(threads, time_limit), progress)
    return tradeoff.least_for(delay, refining)


def budget_curve(
    problem: Problem,
    budgets: Iterable[float] | None = None,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> BudgetCurve:
    """Return the optimal delay at each of several budgets.

    Parameters
    ----------
    problem : Problem
        Its own `budget` plays no part. Its other limits do.
    budgets : iterable of float, optional
        By default up to 16, from the least that serves everyone to the least that gives the delay
        of any budget.
    threads, time_limit, progress : optional
        As for `solve`. The limit is on the whole call.

    Returns
    -------
    sequence of (budget, delay)
        Named tuples, with a delay of ``inf`` where the budget is too small. The sequence prints as
        a table, and `plot` draws it.

    Raises
    ------
    InfeasibleError
        If no budgets are given, and none serves everyone.
    TimeoutError
        If the time limit passes first. Its ``curve`` has the rows that were proven by then.

    Examples
    --------
    >>> budget_curve(Problem([[1, 4, 9], [9, 5, 2]], None, capacity=2, cost=[10, 50, 20]))
    Budget  Delay
        10      9
        20      9
        30      2
    """
    require_problem(problem)
    currency = Money(problem)
    tradeoff = Tradeoff(currency, Allowance(threads, time_limit), progress)
    return tradeoff.curve(
        None if budgets is None else _checked(problem, budgets),
        lambda last: _usual(currency.costs, tradeoff.least_amount(inf), last),
        lambda rows: BudgetCurve(currency.unlimited, (BudgetPoint(*row) for row in rows)),
        "Budget curve",
    )


def _checked(problem: Problem, budgets: Iterable[float]) -> list[float]:
    def checked(given: Any, place: str) -> float:
        if is_number(given) and given == inf:
            return inf
        require_kept_affordable(model_of(problem), budget := checked_amount(given, place), place)
        return budget

    return checked_each(budgets, "budgets", "numbers", checked)


def _usual(costs: Costs, first: float, last: float) -> list[float]:
    """Those between the ends are round numbers."""
    steps = spread(costs.steps_in(first), costs.steps_in(last))
    between = (float(f"{costs.amount(each):.3g}") for each in steps[1:-1])
    return sorted({first, *(budget for budget in between if first < budget < last), last})
