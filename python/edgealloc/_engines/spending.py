"""The least `max_servers` or `budget` that meets a delay, as one question for the descent."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import Any

from edgealloc._base.wording import sentence
from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Engine, Plan, Trial
from edgealloc._engines.infeasible import fewest_with_room
from edgealloc._model.costs import Costs, money, one_each
from edgealloc._model.problem import Problem, model_of


class Currency(ABC):
    """What a problem's servers are paid in."""

    noun: str  # for what is limited
    at_best: str  # how a sentence says that it is not
    subject: str  # of a sentence about the least of it

    def __init__(self, problem: Problem, costs: Costs) -> None:
        self.costs, self._problem = costs, problem
        self.unlimited = self.limited_to(costs.total())

    @abstractmethod
    def limited_to(self, amount: float) -> Problem:
        """In place of the problem's own limit in this currency."""

    @abstractmethod
    def least_needed(self) -> float:
        """For any plan at all."""

    @abstractmethod
    def as_field(self, least: float) -> dict[str, Any]:
        """A lower bound, for the error of a search that is cut short."""


class Count(Currency):
    noun, at_best, subject = "number of servers", "with all of them", "the fewest servers are"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, one_each(model_of(problem).servers.count))
        if problem.budget is not None:
            self.at_best = "with as many as the budget allows"

    def limited_to(self, amount: float) -> Problem:
        return self._problem.replace(max_servers=int(amount))

    def least_needed(self) -> float:
        return fewest_with_room(model_of(self._problem))

    def as_field(self, least: float) -> dict[str, Any]:
        return {"min_servers": int(least)}


class Money(Currency):
    noun, at_best, subject = "budget", "with any budget", "the least cost is"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, model_of(problem).costs)

    def limited_to(self, amount: float) -> Problem:
        return self._problem.replace(budget=amount)

    def least_needed(self) -> float:
        return self.costs.total(model_of(self._problem).kept)

    def as_field(self, least: float) -> dict[str, Any]:
        return {"min_cost": float(least)}


class Spending(Descent):
    """The engine is that of the currency's unlimited problem."""

    def __init__(self, currency: Currency, engine: Engine, delay: float) -> None:
        super().__init__(currency.least_needed(), currency.costs.total())
        self.currency, self._costs = currency, currency.costs
        self._engine, self._delay = engine, delay
        self.update: Callable[[str], None] | None = None  # shows the bounds

    def trial(self, level: float) -> Trial:
        return self._trial.under(self.currency.limited_to(level))

    def level_of(self, plan: Plan, tried: float) -> float:
        total = self._costs.total({*plan.pick.servers, *self._engine.model.kept})
        return min(max(total, self.low), tried)  # it fits, even if its last digit is higher

    def below(self, level: float) -> float:
        return self._top if level == inf else self._costs.below(level)

    def above(self, level: float) -> float:
        return self._costs.above(level)

    def between(self, low: float, high: float) -> float:
        return inf if high == inf else self._costs.rounded_down((low + high) / 2)

    def show(self) -> None:
        if self.update is not None:
            self.update(sentence(self.bounds()))

    def least(self) -> float:
        """The lower bound; just above the cost of all servers if no plan meets the delay."""
        return min(self.low, self.above(self._top))

    def bounds(self) -> str:
        subject, least = self.currency.subject, money(self.least())
        if self.best is None:
            return f"no plan is known to meet the delay, and {subject} at least {least}"
        if self.low == self.high:
            return f"{subject} {least}"
        return f"{subject} between {least} and {money(self.high)}"

    @cached_property
    def _trial(self) -> Trial:
        """One for all levels, so that the delays are read once, and each cut is found once."""
        return self._engine.trial(self._delay)
