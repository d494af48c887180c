"""Asking whether some choice of servers and sites meets a delay, for the planning tools."""

from __future__ import annotations

import sys
from collections.abc import Callable

from edgealloc._base.budget import Budget
from edgealloc._engines.siting.trial import Pick, Trial
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.series import naming_bad_delays


class Target:
    """One delay to meet, with any number of servers. It reads the delays once."""

    def __init__(self, problem: Problem, delay: float, budget: Budget) -> None:
        model_of(problem).delays.require_in_memory("choosing servers or databases")
        with naming_bad_delays(problem):  # a forbidden pair is not within even a delay of inf
            self._trial = Trial(problem, min(delay, sys.float_info.max), budget)

    def guess(self, others: int, start: Pick | None = None) -> Pick | None:
        """A pick with so many servers beside the kept, if a few swaps find one."""
        return self._trial.guess(start or Pick([], []), others)

    def decide(
        self, others: int, start: Pick | None = None, tick: Callable[[], None] = lambda: None
    ) -> Pick | None:
        """Such a pick, or None if there is none."""
        found = self._trial.guess(start or Pick([], []), others, patient=True)
        return found or self._trial.decide(others, tick)
