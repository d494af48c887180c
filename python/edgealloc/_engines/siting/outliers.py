"""Of the picks that meet a delay, one that leaves fewer devices unserved.

The search is content with any pick within the outliers, even if servers are left to spare. To prove
the fewest unserved is NP-hard once more, so among many servers only swaps are tried.
"""

from __future__ import annotations

from contextlib import suppress

from edgealloc._base.allowance import Allowance
from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Plan, Step, Trial, silent
from edgealloc._engines.siting.search import FEW_SERVERS, delay_trial
from edgealloc._model.model import Model


class Unserved(Descent):
    def __init__(
        self, model: Model, plan: Plan, delay: float, allowance: Allowance, show: Step = silent
    ) -> None:
        super().__init__(0, model.outliers)
        self._show = show
        self._model, self._delay, self._allowance = model, delay, allowance
        self.accept(plan, self.level_of(plan, model.outliers))

    def trial(self, level: float) -> Trial:
        return delay_trial(self._model.changed(outliers=int(level)), self._delay, self._allowance)

    def level_of(self, plan: Plan, tried: float) -> float:
        return self._model.devices - int(plan.placed.load.sum())

    def show(self) -> None:
        self._show()


def serving_most(
    model: Model, plan: Plan, delay: float, allowance: Allowance, exact: bool = False
) -> Plan:
    """Within the delay. The best so far, if the time runs out."""
    unserved = Unserved(model, plan, delay, allowance)
    with suppress(TimeoutError):
        if exact or model.servers.count <= FEW_SERVERS:
            unserved.close()
        # The first pick is often the best, and then one guess will do.
        while unserved.low < unserved.high and unserved.guess(unserved.high - 1):
            unserved.narrow()
    return unserved.best or plan
