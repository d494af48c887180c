"""Of the picks that meet a delay, one that leaves fewer devices unserved.

The search is content with any pick within the outliers, even if servers are left to spare. To prove
the fewest unserved is NP-hard once more, so among many servers only swaps are tried.
"""

from __future__ import annotations

from contextlib import suppress

from edgealloc._engines.descent import Descent
from edgealloc._engines.engine import Engine, Plan, Step, Trial, silent
from edgealloc._engines.siting.search import FEW_SERVERS


class Unserved(Descent):
    def __init__(self, engine: Engine, plan: Plan, delay: float, show: Step = silent) -> None:
        super().__init__(0, engine.model.outliers)
        self._engine, self._model, self._delay, self._show = engine, engine.model, delay, show
        self.accept(plan, self.level_of(plan, self._model.outliers))

    def trial(self, level: float) -> Trial:
        problem = self._engine.problem.replace(outliers=int(level))
        return type(self._engine)(problem, self._engine.allowance).trial(self._delay)

    def level_of(self, plan: Plan, tried: float) -> float:
        return self._model.devices - int(plan.placed.load.sum())

    def show(self) -> None:
        self._show()


def with_fewest_unserved(engine: Engine, plan: Plan, delay: float, exact: bool = False) -> Plan:
    """Within the delay. The best so far, if the time runs out."""
    unserved = Unserved(engine, plan, delay)
    with suppress(TimeoutError):
        if exact or engine.model.servers.count <= FEW_SERVERS:
            unserved.close()
        # The first pick is often the best, and then one guess will do.
        while unserved.low < unserved.high and unserved.guess(unserved.high - 1):
            unserved.narrow()
    return unserved.best or plan
