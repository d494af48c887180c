"""The searches of `siting`, for plans that survive."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.types import Flags
from edgealloc._engines.engine import Pick, Plan, delays_changed
from edgealloc._engines.siting.judge import DelayJudge
from edgealloc._engines.siting.mean import MeanSearch
from edgealloc._engines.siting.search import DelaySearch
from edgealloc._engines.siting.trial import PickTrial
from edgealloc._engines.survival.judge import SurvivalJudge
from edgealloc._engines.survival.mean import TOLERANCE, Examined, least_mean_on
from edgealloc._engines.survival.pick import OnPick
from edgealloc._model.model import Model


class SurvivingDelaySearch(DelaySearch):
    """Its floor has every server open, and lets every device move after a loss."""

    @cached_property
    def floor(self) -> float:
        return OnPick(self._model, Pick.everything(self._model), self._allowance).floor()

    def trial(self, level: float) -> PickTrial[DelayJudge]:
        judge: DelayJudge = SurvivalJudge(self._model, level, self._allowance, floor=self.low)
        return PickTrial(judge, self._model, self._allowance)

    def plan_on(self, pick: Pick) -> Plan | None:
        return OnPick(self._model, pick, self._allowance).optimum(self.low)

    def proof(self) -> Flags:
        """The floor comes without cuts, so a trial just below it finds them."""
        if self.low == 0:
            return np.zeros((0, self._model.servers.count), bool)
        if not isinstance(trial := self.refuted, PickTrial):
            trial = self.trial(self.below(self.low))
            if trial.guess(None) or trial.decide():
                raise delays_changed()
        judge: DelayJudge = trial.judge
        return judge.cuts(by_cuts=False)


class SurvivingMeanSearch(MeanSearch):
    """The core's totals take no notice of the backups. Each pick that may be best is examined."""

    def _run(self, search: _core.LeastTotal, model: Model, show: Callable[[], None]) -> None:
        best, bounds, allowance = Examined(None, inf, inf), [inf], self._allowance

        def examine(pick: tuple[list[int], list[int]]) -> float:
            nonlocal best
            own = OnPick(model, Pick(*pick), allowance)
            found = least_mean_on(own, self._delay, self._gap, best.mean)
            bounds.append(found.bound)
            best = found if found.mean < best.mean else best
            return found.mean

        try:
            search.run(show, examine, allowance.threads, allowance.seconds())
        finally:
            self._plan = best.plan or self._plan
            bound = min(search.mean_bound(), *bounds)
            self._bound = inf if bound >= best.mean * (1 - TOLERANCE) else bound
