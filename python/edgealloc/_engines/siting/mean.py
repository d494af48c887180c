"""The least mean over every pick. The core searches; this hands over what it has, come what may."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext, suppress
from math import inf
from typing import TYPE_CHECKING

from edgealloc import _core
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._base.types import Flags, frozen
from edgealloc._base.wording import sentence
from edgealloc._engines.engine import Pick, Plan
from edgealloc._engines.fixed import instance_of
from edgealloc._engines.siting.outliers import with_fewest_unserved
from edgealloc._engines.siting.rules import Rules, needs_of
from edgealloc._model.allocation import Allocation
from edgealloc._model.model import Model

if TYPE_CHECKING:
    from edgealloc._engines.siting.engine import Siting


def least_total(
    model: Model, delay: float, start: Pick, gap: float | None = None, effort: int | None = None
) -> _core.LeastTotal:
    """The core's search over every pick within the delay, ready to run."""
    instance, rules = instance_of(model), Rules(model).core
    return _core.LeastTotal(instance, delay, needs_of(model), rules, start, gap, effort)


class MeanSearch:
    """Among the picks that serve the most within a delay. With a proof, that is the optimum."""

    def __init__(
        self,
        engine: Siting,
        delay: float,
        gap: float | None,
        proof: Flags | None,
        update: Callable[[str], None],
    ) -> None:
        self._engine, self._model, self._allowance = engine, engine.model, engine.allowance
        self._delay, self._gap, self._proof, self._update = delay, gap, proof, update
        self._bound = 0.0

    def run(self, start: Plan) -> Allocation:
        self._plan = start
        try:
            with self._allowance.optional() if self._gap is None else nullcontext():
                self._search()
            if self._proof is None:
                with suppress(TimeoutError):  # the mean was asked for, and stands
                    self._prove_delay()
        except TimeoutError as passed:
            if self._gap is not None:
                best, least = self._allocation(), 0.0 if self._proof is None else self._delay
                message = f"{passed}; {self._between(best.mean_delay, self._bound)}"
                raise TimeLimitError(message, best=best, lower_bound=least) from None
        except KeyboardInterrupt:
            raise Interrupted(best=self._allocation()) from None
        return self._allocation()

    def _search(self) -> None:
        model, exact = self._model, self._gap == 0
        self._plan = with_fewest_unserved(self._engine, self._plan, self._delay, exact)
        searched = None
        # A pick that the search finds may serve more than was known to be possible. Then it starts
        # again, among those that serve as many.
        while searched != (served := int(self._plan.placed.load.sum())):
            searched = served
            if served:
                self._improve(model.devices - served)
            else:  # there is no mean to lower
                self._bound = inf
                self._resite()

    def _improve(self, unserved: int) -> None:
        try:
            self._lower_mean(self._model.changed(outliers=unserved))
        finally:  # even if the time has run out, or the search would have been for nothing
            self._resite()
            if self._plan.placed.load.sum() > self._model.devices - unserved:
                self._bound = 0.0

    def _lower_mean(self, model: Model) -> None:
        """For a model that has just as many outliers as the plan leaves unserved."""
        search = least_total(model, self._delay, self._plan.pick, self._gap)

        def show() -> None:
            if search.mean() < inf:
                self._update(sentence(self._between(search.mean(), search.mean_bound())))

        self._run(search, model, show)

    def _resite(self) -> None:
        """A plan found within a loose delay gets the least delay of its own, and so its proof."""
        if self._proof is None:
            self._plan = self._engine.resited(self._plan)

    def _run(self, search: _core.LeastTotal, model: Model, show: Callable[[], None]) -> None:
        """Leaves the plan and the bound that the search has reached, however it ends."""
        try:
            search.run(show, None, self._allowance.threads, self._allowance.seconds())
        finally:
            has_begun = search.mean() < inf
            pick = Pick(*search.pick()) if has_begun else self._engine.refined(self._plan).pick
            self._plan = self._engine.plan_within(pick, self._delay)
            self._bound = search.mean_bound()

    def _prove_delay(self) -> None:
        """If the plan's is the optimum."""
        search = self._engine.delay_search()
        search.begin(None, 0.0, self._plan.delay)
        search.accept(self._plan, self._plan.delay)
        if search.is_least():
            self._proof = frozen(search.proof())

    def _allocation(self) -> Allocation:
        return self._engine.allocation(self._plan, self._proof, mean_bound=self._bound)

    def _between(self, mean: float, bound: float) -> str:
        scale = scale_apart(self._model.unit, min(bound, mean), mean)
        return f"the least mean is between {scale(min(bound, mean))} and {scale(mean)}"
