"""The least delay, as a question for the descent, and its proof."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from math import nextafter

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags
from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Pick, Plan, Trial, Undecided
from edgealloc._engines.fixed import Fixed, instance_of
from edgealloc._engines.siting.judge import DelayJudge, on_pick
from edgealloc._engines.siting.trial import PickTrial
from edgealloc._model.model import Model
from edgealloc._model.problem import problem_of

FEW_SERVERS = 12  # among so many, a search is never long


def delay_trial(model: Model, delay: float, allowance: Allowance) -> PickTrial[DelayJudge]:
    return PickTrial(DelayJudge(model, delay, allowance), model, allowance)


class DelaySearch(Descent):
    """The optimum with every server open is its first lower bound."""

    def __init__(
        self,
        model: Model,
        allowance: Allowance,
        show: Callable[[float, float], object] | None = None,
    ) -> None:
        super().__init__(0.0, sys.float_info.max)
        self._model, self._allowance, self._show = model, allowance, show

    @cached_property
    def floor(self) -> float:
        """A bound that holds for any pick."""
        return self._relaxed.delay

    def begin(self, start: Pick | None, least: float, most: float) -> None:
        """With what the caller knows. A `least` above the floor is taken on trust, unproven."""
        self.low, self.high, self._start = max(self.first_bound(), least), most, start
        if start is not None and start.sites and self.low < self.high:
            plan = self.plan_on(start)
            if plan is not None and plan.delay < most:
                self.accept(plan, plan.delay)

    def first_bound(self) -> float:
        return self.floor

    def plan_on(self, pick: Pick) -> Plan | None:
        return Plan(pick, on_pick(self._model, pick, self._allowance).optimum())

    def trial(self, level: float) -> Trial:
        return delay_trial(self._model, level, self._allowance)

    def level_of(self, plan: Plan, tried: float) -> float:
        return plan.delay

    def below(self, level: float) -> float:
        return nextafter(level, 0)

    def above(self, level: float) -> float:
        allowance = self._allowance
        return _core.next_delay(
            instance_of(self._model), level, allowance.threads, allowance.seconds()
        )

    def between(self, low: float, high: float) -> float:
        return (low + high) / 2

    def show(self) -> None:
        if self._show is not None:
            self._show(self.low, self.high)

    def proof(self) -> Flags:
        """Of the lower bound. Where rows with an excuse took part, it tries for cuts alone."""
        if not isinstance(trial := self.refuted, PickTrial):
            relaxed, found = self._model.relaxed(), self._relaxed
            is_unfed = relaxed.server_delay[relaxed.sites] >= found.delay
            return np.unique(found.certificate[relaxed.sites] | is_unfed, axis=0)
        judge: DelayJudge = trial.judge
        with_excuses = judge.cuts(by_cuts=False)
        if not self._model.outliers:
            return with_excuses
        with suppress(Undecided, TimeoutError):  # the first proof stands
            if self._model.servers.count <= _core.FEW_TO_EXHAUST:
                is_proven = judge.exhaust(trial.rules)
            else:
                judge.by_cuts = True
                is_proven = trial.search(self.show, brief=True, swapping=False) is None
            if is_proven:
                return judge.cuts(by_cuts=True)
        return with_excuses

    @cached_property
    def _relaxed(self) -> _core.Optimum:
        return Fixed(problem_of(self._model.relaxed()), self._allowance).optimum()
