"""The engine for a problem with `max_servers`, a `budget` or several `databases`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InfeasibleError, Interrupted, TimeLimitError
from edgealloc._base.status import status_line
from edgealloc._base.types import Flags, frozen
from edgealloc._base.wording import sentence
from edgealloc._engines.engine import Bounds, Engine, Pick, Plan, Trial, delays_changed
from edgealloc._engines.feeding import resited
from edgealloc._engines.fixed import Fixed, instance_of
from edgealloc._engines.infeasible import infeasible
from edgealloc._engines.siting.coverage import most_served
from edgealloc._engines.siting.judge import on_pick
from edgealloc._engines.siting.mean import MeanSearch
from edgealloc._engines.siting.outliers import with_fewest_unserved
from edgealloc._engines.siting.rules import Rules
from edgealloc._engines.siting.search import FEW_SERVERS, DelaySearch, delay_trial
from edgealloc._engines.spending import Money, Spending
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, problem_of

if TYPE_CHECKING:
    from edgealloc._model.moves import Deployment


class Siting(Engine):
    mean_search = MeanSearch

    def __init__(self, problem: Problem, allowance: Allowance) -> None:
        super().__init__(problem, allowance)
        self.model.delays.require_in_memory("choosing servers or databases")
        self._rules = Rules(self.model)

    def delay_search(self, show: Callable[[float, float], object] | None = None) -> DelaySearch:
        return DelaySearch(self.model, self.allowance, show)

    def solve(self, start: Pick | None = None, progress: bool | None = False) -> Allocation:
        with status_line(progress) as update:
            plan, proof = self._optimum(start, update, refine=False)
            try:
                plan = with_fewest_unserved(self, plan, plan.delay)
            except KeyboardInterrupt:
                raise Interrupted(best=self.allocation(plan, proof)) from None
            return self.allocation(plan, proof)

    def least_mean(
        self,
        delay: float | None,
        gap: float | None = None,
        start: Pick | None = None,
        progress: bool | None = False,
    ) -> Allocation:
        with status_line(progress) as update:
            if delay is None:
                plan, proof = self._optimum(start, update, refine=True)
                return self.mean_search(self, plan.delay, gap, proof, update).run(plan)
            plan = self._any_within(delay, start)
            return self.mean_search(self, delay, gap, None, update).run(plan)

    def most_served(self, delay: float, progress: bool | None = False) -> Allocation:
        with status_line(progress) as update:
            return most_served(self, self._any_within(delay, None), delay, update)

    def least_delay(
        self, start: Pick | None = None, least: float = 0.0, most: float = inf, exact: bool = True
    ) -> Bounds:
        if self._rules.lack_of_room():
            return Bounds(inf, inf, None)
        search = self.delay_search()
        search.begin(start, least, most)
        if exact or self.model.servers.count <= FEW_SERVERS:
            search.close()
        elif search.low < search.high and (search.best or search.guess(search.below(most))):
            search.narrow()
        return Bounds(search.low, search.high, None if search.best is None else search.best.pick)

    def floor(self) -> float:
        return self.delay_search().floor

    def trial(self, delay: float) -> Trial:
        return delay_trial(self.model, delay, self.allowance)

    def refined(self, plan: Plan) -> Plan:
        """On the plan's servers and any that are still allowed, even if the time has run out."""
        in_use = Pick(
            [*plan.placed.application_servers.tolist(), *self.model.kept], plan.pick.sites
        )
        servers = _core.fill(instance_of(self.model), in_use, self._rules.core, plan.delay)
        pick = Pick(servers, plan.pick.sites)
        return Plan(pick, on_pick(self.model, pick, self.allowance.untimed()).optimum(refine=True))

    def plan_within(self, pick: Pick, delay: float) -> Plan:
        """The least mean among those that serve the most, even if the time has run out."""
        return Plan(pick, on_pick(self.model, pick, self.allowance.untimed()).within(delay))

    def resited(self, plan: Plan) -> Plan:
        """With its databases placed well, where a loose delay has left them anywhere."""
        return resited(self.model, plan, self.allowance)

    def fewest_moves(self, running: Deployment, delay: float | None) -> Allocation:
        from edgealloc._engines.siting.moves import Rebalancing

        try:
            best = self.solve()
        except TimeoutError as passed:  # its best plan takes no notice of the moves
            raise TimeoutError(*passed.args) from None
        self.require_reachable(delay, best.delay)
        return Rebalancing(self, best, running, best.delay if delay is None else delay).run()

    def _optimum(
        self, start: Pick | None, update: Callable[[str], None], refine: bool
    ) -> tuple[Plan, Flags]:
        """With its proof. `refine` is for the plan of a search that is cut short."""
        if error := self._rules.lack_of_room():
            raise error
        search = self.delay_search(lambda *bounds: update(sentence(self._between(*bounds))))
        try:
            search.begin(start, 0.0, inf)
            search.close()
        except TimeoutError as passed:
            message = f"{passed}; {self._between(search.low, search.high)}"
            best = self._best_so_far(search, refine)
            raise TimeLimitError(message, best=best, lower_bound=search.low) from None
        except KeyboardInterrupt:
            if search.best is None:
                raise
            raise Interrupted(best=self._best_so_far(search, refine)) from None
        if search.best is None:
            raise self._no_pick(search.floor)
        return search.best, frozen(search.proof())

    def _any_within(self, delay: float, start: Pick | None) -> Plan:
        """Without a search for the optimum, which may be far harder, unless the error needs it."""
        try:
            trial = self.trial(delay)
            if plan := trial.guess(start, patient=True) or trial.decide():
                return plan
        except TimeoutError as passed:
            raise TimeLimitError(f"{passed}; no plan within the delay is known yet") from None
        self.require_reachable(delay, self.solve().delay)
        raise delays_changed()

    def _between(self, low: float, high: float) -> str:
        scale = scale_apart(self.model.unit, low, high)
        if high == inf:
            return f"no plan is known yet, and none is below {scale(low)}"
        return f"the optimum is between {scale(low)} and {scale(high)}"

    def _best_so_far(self, search: DelaySearch, refine: bool) -> Allocation | None:
        if search.best is None:
            return None
        plan = self.refined(search.best) if refine else search.best
        if plan.delay == search.low:  # the servers that refining added have closed the gap
            return self.allocation(plan, frozen(search.proof()))
        return self.allocation(plan, lower_bound=search.low)

    def _no_pick(self, floor: float) -> InfeasibleError:
        if floor < inf:
            return self._too_poor() or self._rules.too_strict()
        relaxed = self.model.relaxed()
        return infeasible(relaxed, Fixed(problem_of(relaxed), self.allowance).optimum().certificate)

    def _too_poor(self) -> InfeasibleError | None:
        """The error, if a larger budget would allow a plan."""
        if self.model.budget is None:
            return None
        money = Money(self.problem)
        search = Spending(money, type(self)(money.unlimited, self.allowance), inf)
        search.low = money.costs.above(self.model.budget)
        with suppress(TimeoutError):  # that there is no plan is proven, and matters more
            search.close(brief=self.model.servers.count > FEW_SERVERS)
        if search.low == inf:
            return None
        return self._rules.too_poor(self.model.budget, search.low, search.high)
