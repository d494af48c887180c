"""The one search over a monotone question: the least level at which there is a plan.

A level is a delay, a capacity, a number of servers or of devices left unserved. The search holds a
proven lower bound, and the level of the best plan so far. Guesses, which are cheap, push that upper
bound down. Where they fail just below it, a trial decides: it finds a better plan, or proves this
one the best. If that takes long, bisection first raises the lower bound, so that a time limit
leaves both bounds near.

End. Each round lowers the upper bound to the level of another plan, or closes the gap.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from math import inf

from edgealloc._engines.engine import Pick, Plan, Trial, Undecided, delays_changed

_HALVINGS = 5  # of the gap, before the level just below the plan is tried again


class Descent(ABC):
    """A question says what a trial at a level is, and which level a plan has.

    The levels are the whole numbers up to `top`, unless it also says how they follow each other.
    """

    def __init__(self, low: float, top: float, start: Pick | None = None) -> None:
        self.low, self.high, self._top = low, inf, top
        self.best: Plan | None = None
        self.refuted: Trial | None = None  # that gave the lower bound
        self._start = start

    @abstractmethod
    def trial(self, level: float) -> Trial: ...

    @abstractmethod
    def level_of(self, plan: Plan, tried: float) -> float:
        """For a plan that passed the trial at `tried`."""

    def below(self, level: float) -> float:
        return min(level - 1, self._top)

    def above(self, level: float) -> float:
        return level + 1

    def between(self, low: float, high: float) -> float:
        return inf if high == inf else (low + high) // 2

    def show(self) -> None:  # noqa: B027
        """Called often, for a question that shows its bounds."""

    def accept(self, plan: Plan, level: float) -> None:
        self.high, self.best, self._start = level, plan, plan.pick

    def close(self, brief: bool = False) -> None:
        """Make the bounds meet, at inf if no level has a plan. A brief search may leave a gap."""
        if self.low > self._top:
            self.low = inf
        hopeless = self.low  # guesses have failed here
        if self.low < self.high:
            self.guess(self.low)
        while self.low < self.high:
            while hopeless < (middle := self.between(hopeless, self.high)) < self.high:
                if not self.guess(middle):
                    hopeless = middle
                    break
            if self.low < self.high:
                level = self.below(self.high)
                last = self._begin(level)
                is_guessed = self._take(last.guess(self._start, patient=True), level)
                if not (is_guessed or self._decide(last, level, brief=True)):
                    if brief:
                        return
                    self._settle(last, level)
            if self.high <= hopeless:
                hopeless = self.between(self.low, self.high)

    def narrow(self) -> None:
        """Lower the upper bound by a few guesses. Only reaching the lower one proves anything."""
        level = hopeless = self.low
        for _ in range(1 + _HALVINGS):
            if level < self.high and not self.guess(level):
                hopeless = level
            level = self.between(hopeless, self.high)

    def halve(self, times: int, until: float = 1.0) -> None:
        """Bisect while brief attempts decide, and the low bound is under that share of the high."""
        for _ in range(times):
            middle = self.between(self.low, self.high)
            if not self.low < middle < self.high or self.low >= until * self.high:
                break
            trial = self._begin(middle)
            guessed = self._take(trial.guess(self._start), middle)
            if not (guessed or self._decide(trial, middle, brief=True)):
                break

    def is_least(self) -> bool:
        """Whether no plan beats the best. If so, the bounds have met."""
        high = self.high
        if self.low < high:
            level = self.below(high)
            last = self._begin(level)
            if not self._take(last.guess(self._start, patient=True), level):
                self._decide(last, level, brief=False)
        return self.low == high

    def guess(self, level: float) -> bool:
        return self._take(self._begin(level).guess(self._start), level)

    def _settle(self, last: Trial, level: float) -> None:
        """Find a better plan than the best, or prove that there is none."""
        high = self.high
        self.halve(_HALVINGS)
        if self.low < self.high == high:
            self._decide(last, level, brief=False)

    def _decide(self, trial: Trial, level: float, brief: bool) -> bool:
        """Move one of the bounds past the level, unless a brief attempt cannot."""
        try:
            plan = trial.decide(self.show, brief)
        except Undecided:
            return False
        if not self._take(plan, level):
            self.low = self.high if level == self.below(self.high) else self.above(level)
            self.refuted = trial
        return True

    def _begin(self, level: float) -> Trial:
        self.show()
        return self.trial(level)

    def _take(self, plan: Plan | None, tried: float) -> bool:
        if plan is None:
            return False
        if (level := self.level_of(plan, tried)) > tried:
            raise delays_changed()
        self.accept(plan, level)
        return True
