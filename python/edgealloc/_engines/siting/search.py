"""The search over thresholds, between a proven lower bound and the best plan so far.

The optimum with every server open is the first lower bound, and the true delay of each pick that
passes is an upper one. Swaps, which are cheap, push the upper bound down. Where they fail just
below it, the integer program decides: it finds a better pick, or proves the plan optimal. If that
takes long, bisection first raises the lower bound, so that a time limit leaves both bounds near.

End. Each round lowers the upper bound to another value of the input, or closes the gap.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf, nextafter

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.highs import Undecided
from edgealloc._base.types import Flags, Floats
from edgealloc._engines.siting.trial import Pick, Trial
from edgealloc._engines.solve import optimum
from edgealloc._model.problem import Problem, model_of, problem_of

FEW_SERVERS = 12  # among so many, a search is never long
_HALVINGS = 5  # of the gap, before the threshold just below the plan is tried again


class Search:
    """For one problem, at any number of servers. Each call starts from what the last found."""

    def __init__(
        self, problem: Problem, budget: Budget, show: Callable[[float, float], None]
    ) -> None:
        self._problem, self._budget, self._show = problem, budget, show
        self._size = model_of(problem).servers.count
        self.low, self.high = 0.0, inf
        self.pick = Pick([], [])
        self.best: _core.Optimum | None = None  # on the pick
        self.proof = np.zeros((0, self._size), bool)
        self._floor: tuple[float, Flags] | None = None
        self._refuted: Trial | None = None  # that gave the proof

    def minimise(self, others: int) -> None:
        """Close the bounds, for so many servers beside the kept. At inf there is no allocation."""
        if len(set(self.pick.servers).difference(model_of(self._problem).kept)) > others:
            self.high, self.best = inf, None
        self._back_to_floor()
        hopeless = self.low  # the swaps have failed here
        if self.low < self.high:
            self._improve(self._trial(self.low), others)
        while self.low < self.high:
            while hopeless < (middle := (hopeless + self.high) / 2) < self.high:
                if not self._improve(self._trial(middle), others):
                    hopeless = middle
                    break
            if self.low < self.high:
                last = self._trial(nextafter(self.high, 0))
                if not self._improve(last, others, patient=True):
                    self._settle(last, others)
            if self.high <= hopeless:
                hopeless = (self.low + self.high) / 2

    def simplify(self, others: int) -> None:
        """Once the bounds are closed, try for a proof by cuts alone."""
        if self._refuted is not None:
            self._refuted.simplify(others, partial(self._show, self.low, self.high))
            self.proof = self._refuted.proof()

    def start_from(self, pick: Pick) -> None:
        """Take a pick that passes at some threshold as the plan so far, whatever came before."""
        self._back_to_floor()
        found = optimum(problem_of(model_of(self._problem).on(*pick)), self._budget)
        self.high, self.pick, self.best = found.delay, pick, found

    def floor(self) -> tuple[float, Flags]:
        """A bound that holds for any number of servers, and the cuts that prove it."""
        if self._floor is None:
            relaxed = problem_of(model_of(self._problem).relaxed())
            found = optimum(relaxed, self._budget)
            sites = relaxed.database_sites
            cuts = found.certificate[sites] | (relaxed.server_delay[sites] >= found.delay)
            self._floor = found.delay, np.unique(cuts, axis=0)
        return self._floor

    def _back_to_floor(self) -> None:
        (self.low, self.proof), self._refuted = self.floor(), None

    def _trial(self, threshold: float) -> Trial:
        self._show(self.low, self.high)
        return Trial(self._problem, threshold, self._budget)

    def _improve(self, trial: Trial, others: int, patient: bool = False) -> bool:
        if pick := trial.guess(self.pick, others, patient):
            self._accept(pick)
        return pick is not None

    def _settle(self, last: Trial, others: int) -> None:
        """Find a better plan, or prove that there is none."""
        high = self.high
        self._decide(last, others, brief=True)
        for _ in range(_HALVINGS):
            if not self.low < (middle := (self.low + self.high) / 2) < self.high:
                break
            trial = self._trial(middle)
            if not (self._improve(trial, others) or self._decide(trial, others, brief=True)):
                break
        if self.low < self.high == high:
            self._decide(last, others, brief=False)

    def _decide(self, trial: Trial, others: int, brief: bool) -> bool:
        """Move one of the bounds to the trial's threshold, unless a brief attempt cannot."""
        tick = partial(self._show, self.low, self.high)
        try:
            pick = trial.decide(others, tick, brief)
        except Undecided:
            return False
        if pick is not None:
            self._accept(pick)
        else:
            is_last = nextafter(trial.threshold, inf) == self.high
            self.low = self.high if is_last else _next_delay(self._problem, trial.threshold)
            self.proof, self._refuted = trial.proof(), trial
        return True

    def _accept(self, pick: Pick) -> None:
        found = optimum(problem_of(model_of(self._problem).on(*pick)), self._budget)
        if not found.delay < self.high:
            raise RuntimeError("the delays changed while they were being read")
        self.high, self.pick, self.best = found.delay, pick, found


def _next_delay(problem: Problem, threshold: float) -> float:
    """The least value of the input above the threshold."""

    def least(_: int, block: Floats) -> float:
        return float(block.min(initial=inf, where=block > threshold))

    return min(least(0, problem.server_delay), *model_of(problem).delays.map_blocks(least))
