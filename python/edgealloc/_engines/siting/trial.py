"""One threshold: is there a pick of servers and sites that serves everyone within it?"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.highs import Inequalities, Undecided, any_choice
from edgealloc._base.types import Flags
from edgealloc._engines.siting.exhaustion import MOST_SERVERS, exhaust
from edgealloc._model.problem import Problem, model_of

# Effort is counted, never timed, so that every run finds the same plan.
_FEW_STEPS, _MANY_STEPS = 2, 20  # of the swaps, for each server
_STEPS_PER_ITERATION = 4  # so swaps take about as long as the program before them did
_FEW_NODES, _FEW_ITERATIONS = 200, 10_000  # of a brief attempt with the integer program
_START = 100  # what starting a program costs, in iterations
_ROUNDS_BY_CUTS = 40


class Pick(NamedTuple):
    servers: list[int]
    sites: list[int]


class Trial:
    """Reads the delays once. It keeps the cuts that it finds, whatever the number of servers."""

    def __init__(self, problem: Problem, threshold: float, budget: Budget) -> None:
        self.threshold, self._budget = threshold, budget
        model = model_of(problem)
        self._servers, self._kept, databases = model.servers.count, model.kept, model.databases
        self._databases = min(databases, self._servers)
        instance = model_of(problem).terms().on(model_of(problem).delays.source())
        self._core = _core.Trial(
            instance, threshold, self._databases, budget.threads, budget.seconds()
        )
        self._problem, self._by_cuts = problem, False

    def proof(self) -> Flags:
        """The certificate's rows, after `decide` has found no pick."""
        return self._core.proof(self._by_cuts)

    def guess(self, start: Pick, others: int, patient: bool = False) -> Pick | None:
        """A pick that passes, with so many servers beside the kept, if swaps find one."""
        steps = _MANY_STEPS if patient else _FEW_STEPS
        return self._swap(start, others, steps * (self._servers + 50))

    def decide(self, others: int, tick: Callable[[], None], brief: bool = False) -> Pick | None:
        """A pick that passes, or None once the rows prove that there is none.

        A brief attempt may raise Undecided.
        """
        spent = 0
        # Each round rules out the program's pick, of which there are finitely many.
        while found := self._solve(others, tick, brief, by_cuts=False):
            pick, iterations = found
            if self._core.test(pick, False, self._budget.seconds()):
                return pick
            if near := self._swap(pick, others, _STEPS_PER_ITERATION * iterations):
                return near
            if brief and (spent := spent + iterations) >= _FEW_ITERATIONS:
                raise Undecided
        return None

    def simplify(self, others: int, tick: Callable[[], None]) -> None:
        """Where optional rows took part in a proof, try for one by cuts alone."""
        if not self._problem.outliers:
            return
        if self._servers <= MOST_SERVERS:
            self._by_cuts = exhaust(self._core, self._problem, self.threshold, others, self._budget)
            return
        spent = 0
        with suppress(Undecided):
            for _ in range(_ROUNDS_BY_CUTS):
                found = self._solve(others, tick, brief=True, by_cuts=True)
                self._by_cuts = found is None
                if found is None or (spent := spent + found[1]) >= _FEW_ITERATIONS:
                    return
                self._core.test(found[0], True, self._budget.seconds())

    def _swap(self, start: Pick, others: int, steps: int) -> Pick | None:
        found = self._core.search(start, others, self._kept, steps, self._budget.seconds())
        return None if found is None else Pick(*found)

    def _solve(
        self, others: int, tick: Callable[[], None], brief: bool, by_cuts: bool
    ) -> tuple[Pick, int] | None:
        """A pick that meets the rows, and the work that it took."""
        program = self._core.program(by_cuts)
        is_site = np.arange(program.size) >= self._servers
        costs = ~is_site
        costs[list(self._kept)] = False
        groups = [(costs, others), (is_site, self._databases)]
        nodes = _FEW_NODES if brief else None
        choice = any_choice(Inequalities(*program[1:]), groups, self._budget, nodes, tick)
        if choice is None:
            return None
        pick = Pick(*self._core.pick_of(np.flatnonzero(choice.chosen).tolist()))
        return pick, choice.iterations + _START
