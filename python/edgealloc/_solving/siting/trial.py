"""One threshold: is there a pick of servers and sites that serves everyone within it?"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.highs import Inequalities, Undecided, any_choice
from edgealloc._base.types import Flags
from edgealloc._model.problem import Problem

_FEW_ROUNDS = 3
_DOUBLINGS = 3


class Pick(NamedTuple):
    servers: list[int]
    sites: list[int]


class Trial:
    """Reads the delays once. It keeps the cuts that it finds, whatever the number of servers."""

    def __init__(self, problem: Problem, threshold: float, known: Flags, budget: Budget) -> None:
        self.threshold, self._budget = threshold, budget
        self._servers, (_, self._kept, databases) = problem._servers.count, problem._allowance
        self._databases = min(databases, self._servers)
        instance = problem._terms().on(problem._delays.source())
        self._core = _core.Trial(
            instance, threshold, self._databases, budget.threads, budget.seconds()
        )
        self.learn(known)

    def learn(self, cuts: Flags) -> None:
        self._core.learn(cuts, self._budget.seconds())

    def cuts(self, only_crowded: bool = False) -> Flags:
        return self._core.cuts(only_crowded)

    def guess(self, start: Pick, others: int, steps: int) -> Pick | None:
        """A pick that passes, with so many servers beside the kept, if swaps soon find one."""
        found = self._core.search(start, others, self._kept, steps, self._budget.seconds())
        return None if found is None else Pick(*found)

    def decide(
        self, others: int, steps: int, nodes: int | None, tick: Callable[[], None]
    ) -> Pick | None:
        """A pick that passes, or None once the cuts prove that there is none.

        Raises Undecided if a program takes more than so many nodes.
        """
        # Each round rules out the program's pick, of which there are finitely many.
        for rounds in count(1):
            if nodes is not None and rounds > _FEW_ROUNDS:
                break
            program = self._core.program()
            is_site = np.arange(program.size) >= self._servers
            costs = ~is_site
            costs[list(self._kept)] = False
            groups = [(costs, others), (is_site, self._databases)]
            chosen = any_choice(Inequalities(*program[1:]), groups, self._budget, nodes, tick)
            if chosen is None:
                return None
            pick = Pick(*self._core.pick_of(np.flatnonzero(chosen).tolist()))
            if self._core.test(pick, self._budget.seconds()):
                return pick
            if near := self.guess(pick, others, steps << min(rounds, _DOUBLINGS)):
                return near
        raise Undecided
