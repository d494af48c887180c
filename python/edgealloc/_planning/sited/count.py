"""The search for the fewest servers that meet a delay."""

from __future__ import annotations

import dataclasses
from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate
from math import inf

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._engines.siting.plan import best_so_far
from edgealloc._engines.siting.search import Search
from edgealloc._engines.siting.trial import Pick
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.sited.target import Target


class Count:
    """The fewest servers that meet a delay: at least `low`, and at most `high` once any do.

    The search is left with the plan for `high`.
    """

    def __init__(self, problem: Problem, search: Search, budget: Budget) -> None:
        self._problem, self._search, self._budget = problem, search, budget
        self.low = fewest_with_room(problem)
        self.high: int | None = None

    def minimise(self, delay: float, show: Callable[[str], None]) -> None:
        """Bisect by swaps, which prove nothing; then go down by the integer program."""

        def tick() -> None:
            show(self._bounds().capitalize())

        search, allowance = self._search, model_of(self._problem)
        if (floor := search.floor()[0]) > delay or floor == inf:
            return
        target, kept = Target(self._problem, delay, self._budget), len(allowance.kept)
        tick()
        pick = target.decide(model_of(self._problem).servers.count - kept, search.pick, tick)
        hopeless = self.low - 1  # the swaps have failed here
        # Each round has a pick with fewer servers than the last.
        while pick is not None:
            search.start_from(pick)
            high = self.high = max(len({*pick.servers, *allowance.kept}), self.low)
            tick()
            fewer: Pick | None = None
            while fewer is None and hopeless < (middle := (hopeless + high) // 2):
                if (fewer := target.guess(middle - kept, pick)) is None:
                    hopeless = middle
            if fewer is None and self.low < high:
                fewer = target.decide(high - 1 - kept, pick, tick)
            pick = fewer
        self.low = self.high or self.low

    def unfinished(self, passed: TimeoutError, refine: bool) -> TimeoutError:
        """The error for a time limit, with whatever is known."""
        best = None
        if self.high is not None:
            problem = self._problem.replace(max_servers=self.high)
            best = getattr(passed, "best", None) or dataclasses.replace(
                best_so_far(problem, self._search, self._budget, refine), certificate=None
            )
        error = TimeoutError(f"{passed}; {self._bounds()}")
        vars(error).update(best=best, lower_bound=self._search.low, min_servers=self.low)
        return error

    def _bounds(self) -> str:
        if self.high is None:
            return f"no plan is known to meet the delay, and the servers are at least {self.low:,}"
        if self.low == self.high:
            return f"the fewest servers are {self.low:,}"
        return f"the fewest servers are between {self.low:,} and {self.high:,}"


def fewest_with_room(problem: Problem) -> int:
    """The least `max_servers` that can have enough slots; more than all if none can."""
    kept = problem.keep_servers
    others = sorted(np.delete(model_of(problem).slots(), kept).tolist(), reverse=True)
    rooms = list(accumulate(others, initial=model_of(problem).room(kept)))
    return max(len(kept) + bisect_left(rooms, model_of(problem).devices - problem.outliers), 1)
