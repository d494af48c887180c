"""The engine for a choice among thousands of candidates, without outliers."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from edgealloc._base.errors import InfeasibleError
from edgealloc._engines.engine import Pick, Plan, Trial
from edgealloc._engines.sifting.cover import Covering, CoverSearch
from edgealloc._engines.sifting.mean import ShortListSearch
from edgealloc._engines.sifting.search import SiftedSearch
from edgealloc._engines.siting.engine import Siting
from edgealloc._engines.siting.search import DelaySearch
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.backbones import require_few


class Sifting(Siting):
    """With capacities or a database. The covers give it a floor and a start."""

    mean_search = ShortListSearch

    def delay_search(self, show: Callable[[float, float], object] | None = None) -> DelaySearch:
        return SiftedSearch(self.model, self.allowance, show)


class OnlyCovering(Sifting):
    """Without either, the cover is the whole problem, and nothing is n x m or m x m."""

    def delay_search(self, show: Callable[[float, float], object] | None = None) -> DelaySearch:
        return CoverSearch(self._covering, show)

    def least_mean(
        self,
        delay: float | None,
        gap: float | None = None,
        start: Pick | None = None,
        progress: bool | None = False,
    ) -> Allocation:
        if gap is not None:
            require_few(self.model.servers.count)
        return super().least_mean(delay, gap, start, progress)

    def floor(self) -> float:
        return self._covering.sifter.least_radius(self.allowance.threads, self.allowance.seconds())

    def trial(self, delay: float) -> Trial:
        return self._covering.trial(delay)

    def refined(self, plan: Plan) -> Plan:
        return plan

    def plan_within(self, pick: Pick, delay: float) -> Plan:
        return self._covering.plan(pick.servers)

    def _no_pick(self, floor: float) -> InfeasibleError:
        return super()._no_pick(self.floor())

    @cached_property
    def _covering(self) -> Covering:
        return Covering.of_servers(self.model, self.allowance)
