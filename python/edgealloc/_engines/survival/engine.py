"""The engine for a problem with `survive`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import TYPE_CHECKING, NoReturn

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InfeasibleError, InputError
from edgealloc._base.types import Flags
from edgealloc._engines.engine import Pick, Plan, Trial
from edgealloc._engines.feeding import nearer_sites
from edgealloc._engines.siting.engine import Siting
from edgealloc._engines.siting.trial import PickTrial
from edgealloc._engines.survival.backups import completed, fed_from
from edgealloc._engines.survival.infeasible import under_the_limits, with_every_server
from edgealloc._engines.survival.judge import SurvivalJudge
from edgealloc._engines.survival.mean import least_mean_on
from edgealloc._engines.survival.pick import OnPick
from edgealloc._engines.survival.search import SurvivingDelaySearch, SurvivingMeanSearch
from edgealloc._model.allocation import Allocation, allocation_of, with_backups
from edgealloc._model.problem import Problem, model_of

if TYPE_CHECKING:
    from edgealloc._model.moves import Deployment


class Surviving(Siting):
    mean_search = SurvivingMeanSearch

    def __init__(self, problem: Problem, allowance: Allowance) -> None:
        model_of(problem).delays.require_in_memory("survive")
        super().__init__(problem, allowance)

    def delay_search(
        self, show: Callable[[float, float], object] | None = None
    ) -> SurvivingDelaySearch:
        return SurvivingDelaySearch(self.model, self.allowance, show)

    def trial(self, delay: float) -> Trial:
        return PickTrial(
            SurvivalJudge(self.model, delay, self.allowance), self.model, self.allowance
        )

    def refined(self, plan: Plan) -> Plan:
        """No quick way is known to keep it surviving."""
        return plan

    def plan_within(self, pick: Pick, delay: float) -> Plan:
        allowance = self.allowance.untimed()
        plan = OnPick(self.model, pick, allowance).within(delay)
        assert plan is not None
        if not (served := int(plan.placed.load.sum())):
            return plan
        model = self.model.changed(outliers=self.model.devices - served)
        return least_mean_on(OnPick(model, pick, allowance), delay, None, inf).plan or plan

    def resited(self, plan: Plan) -> Plan:
        allowance = self.allowance.untimed()
        plan = completed(self.model, plan, allowance)
        if plan.placed.max_database_delay <= plan.placed.max_terminal_delay:
            return plan
        if (sites := nearer_sites(self.model, plan.pick.servers, plan.delay, allowance)) is None:
            return plan
        return fed_from(self.model, plan, sites)

    def fewest_moves(self, running: Deployment, delay: float | None) -> NoReturn:
        raise InputError("rebalance cannot keep a plan surviving; solve again, or drop survive")

    def allocation(
        self,
        plan: Plan,
        certificate: Flags | None = None,
        lower_bound: float | None = None,
        mean_bound: float | None = None,
        staying: Sequence[int] = (),
    ) -> Allocation:
        pick, placed, backups = completed(self.model, plan, self.allowance.untimed())
        assert backups is not None
        bare = allocation_of(self.problem, placed, certificate, pick.sites, lower_bound, mean_bound)
        return with_backups(bare, backups)

    def _no_pick(self, floor: float) -> InfeasibleError:
        error = with_every_server(self.model, self.allowance) or self._too_poor()
        return error or under_the_limits(self.model)
