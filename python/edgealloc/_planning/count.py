"""The fewest servers that meet a delay, as a question for the descent."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import inf

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._base.status import status_line
from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Engine, Plan, Trial
from edgealloc._engines.infeasible import fewest_with_room
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of


class FewestServers(Descent):
    """For a problem whose `max_servers` allows them all."""

    def __init__(self, problem: Problem, delay: float, allowance: Allowance) -> None:
        self._problem, self._model = problem, model_of(problem)
        super().__init__(fewest_with_room(self._model), self._model.servers.count)
        self._with_all, self._delay, self._floor = engine_for(problem, allowance), delay, 0.0
        self._update: Callable[[str], None] | None = None

    def run(self, progress: bool | None) -> None:
        self._floor = self._with_all.floor()
        if self._floor <= self._delay and self._floor < inf:
            with status_line(progress) as self._update:
                self.close()

    def engine(self) -> Engine:
        """For as many servers as the best plan has."""
        problem = self._problem.replace(max_servers=int(self.high))
        return engine_for(problem, self._with_all.allowance)

    def unfinished(self, passed: TimeoutError, refine: bool) -> TimeLimitError:
        """The error for a time limit, with whatever is known."""
        best, bound = None, self._floor
        if isinstance(passed, TimeLimitError):  # from the search for the delay with so many
            best, bound = passed.best, max(passed.lower_bound, bound)
        if self.best is None:
            best = None
        elif best is None:
            best = self._unproven(refine, bound)
        return TimeLimitError(
            f"{passed}; {self._bounds()}", best=best, lower_bound=bound, min_servers=self._least()
        )

    def interrupted(self, stop: KeyboardInterrupt, refine: bool) -> Interrupted:
        """The error for Ctrl-C, once there is a plan."""
        best = stop.best if isinstance(stop, Interrupted) else self._unproven(refine, self._floor)
        return Interrupted(best=best, min_servers=self._least())

    def trial(self, level: float) -> Trial:
        return self._trial.under(self._problem.replace(max_servers=int(level)))

    def level_of(self, plan: Plan, tried: float) -> float:
        return max(len({*plan.pick.servers, *self._model.kept}), self.low)

    def show(self) -> None:
        if self._update is not None:
            self._update(self._bounds().capitalize())

    @cached_property
    def _trial(self) -> Trial:
        """One for all counts, so that the delays are read once, and each cut is found once."""
        return self._with_all.trial(self._delay)

    def _unproven(self, refine: bool, bound: float) -> Allocation:
        assert self.best is not None
        engine = self.engine()
        plan = engine.refined(self.best) if refine else self.best
        return engine.allocation(plan, lower_bound=bound if bound < plan.delay else None)

    def _least(self) -> int:
        return int(min(self.low, self._model.servers.count + 1))

    def _bounds(self) -> str:
        least = self._least()
        if self.best is None:
            return f"no plan is known to meet the delay, and the servers are at least {least:,}"
        if self.low == self.high:
            return f"the fewest servers are {least:,}"
        return f"the fewest servers are between {least:,} and {self.high:,}"
