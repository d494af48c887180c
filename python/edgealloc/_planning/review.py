"""What a planner would ask of a plan before signing it. Each answer is found when it is wanted."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.prices import has_costs
from edgealloc._model.problem import model_of
from edgealloc._planning.explain import Explanation, can_be_explained, explain
from edgealloc._planning.remote import Remote, remote_terminals

_Answer = TypeVar("_Answer")
_SAVING = 0.02  # of the cost; less is not worth a remark


class Trade(NamedTuple):
    """The plans of least mean within a plan's delay, and within any."""

    tight: Allocation
    loose: Allocation


class Review:
    """An answer is None if it does not apply, or if the allowance has run out.

    The `optimum`, if it is known, stands in for a certificate.
    """

    def __init__(
        self, plan: Allocation, allowance: Allowance, optimum: float | None = None
    ) -> None:
        self.plan, self.allowance, self.optimum = plan, allowance, optimum

    @cached_property
    def explanation(self) -> Explanation | None:
        if not can_be_explained(self.plan):
            return None
        return self._in_time(lambda: explain(self.plan, **self.allowance.options()))

    @cached_property
    def remote(self) -> Remote | None:
        return self._in_time(lambda: remote_terminals(self.plan, self.allowance))

    @cached_property
    def trade(self) -> Trade | None:
        plan, engine = self.plan, engine_for(self.plan.problem, self.allowance)

        def find() -> Trade:
            tight = engine.least_mean(plan.delay) if plan.mean_bound is None else plan
            return Trade(tight, engine.least_mean(np.inf))

        return self._in_time(find)

    @cached_property
    def lower_cost(self) -> float | None:
        """Of a plan with no higher delay, if a short search finds one that is clearly cheaper."""
        from edgealloc._engines.spending import Money, Spending

        plan, model = self.plan, model_of(self.plan.problem)
        if not (has_costs(model) and model.chooses_servers and plan.load.any()):
            return None

        def find() -> float:
            currency = Money(plan.problem)
            search = Spending(currency, engine_for(currency.unlimited, self.allowance), plan.delay)
            search.high = plan.cost
            search.narrow()
            return search.high

        cost = self._in_time(find)
        return cost if cost is not None and cost < (1 - _SAVING) * plan.cost else None

    @cached_property
    def delays_after_loss(self) -> dict[int, float] | None:
        """By site. It is too important to leave out for time, but too slow for a Dask array."""
        from edgealloc._planning.failover import repaired_delays

        if not model_of(self.plan.problem).delays.in_memory:
            return None
        return repaired_delays(self.plan, self.allowance.untimed())

    def _in_time(self, find: Callable[[], _Answer]) -> _Answer | None:
        try:
            self.allowance.seconds()
            return find()
        except TimeoutError:
            return None
