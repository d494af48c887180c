"""The pick that serves the most within a delay."""

from __future__ import annotations

from collections.abc import Callable

from edgealloc._engines.engine import Engine, Pick, Plan
from edgealloc._engines.siting.judge import on_pick
from edgealloc._engines.siting.outliers import serving_most
from edgealloc._model.allocation import Allocation


class CoverageSearch:
    def __init__(self, engine: Engine, delay: float, update: Callable[[str], None]) -> None:
        self._engine, self._delay = engine, delay

    def run(self) -> Allocation:
        e = self._engine
        pick = Pick([], e.model.sites[:1].tolist())
        plan = Plan(pick, on_pick(e.model, pick, e.allowance).optimum())
        return e.with_its_outliers(serving_most(e.model, plan, self._delay, e.allowance, True))
