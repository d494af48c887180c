"""Whether a pick survives the loss of any one site."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Integers
from edgealloc._engines.engine import Pick, Plan, delays_changed
from edgealloc._engines.siting.judge import DelayJudge
from edgealloc._engines.siting.rules import Rules
from edgealloc._engines.survival.pick import OnPick
from edgealloc._engines.survival.placing import Refuted
from edgealloc._model.model import Model

_STEPS_PER_PLACING = 50  # so many swaps take about as long as one linear program


class SurvivalJudge(DelayJudge):
    """The core tests each loss as if every device could move. A pick that passes is then placed.

    With a `floor` under its delay, a plan has the least that its pick allows.
    """

    def __init__(
        self, model: Model, delay: float, allowance: Allowance, floor: float | None = None
    ) -> None:
        super().__init__(model, delay, allowance)
        self._floor = floor

    def passes(self, pick: Pick) -> bool:
        if not super().passes(pick):
            return False
        reach, devices = self._groups
        own = self._last = OnPick(self._model, pick, self._allowance)
        groups, group_of = own.narrowed(reach, devices, self._delay)
        found = own.place(groups)
        if isinstance(found, Refuted):
            wanted = np.flatnonzero(reach[found.groups[group_of]].any(axis=0))
            self._core.refute(pick, wanted.tolist(), self._allowance.seconds())
        return not isinstance(found, Refuted)

    def swapped(self, start: Pick, rules: Rules, steps: int) -> Pick | None:
        for left in range(steps, -1, -_STEPS_PER_PLACING):
            if (pick := super().swapped(start, rules, left)) is None:
                break
            is_fed = (self._model.feed(pick.sites) <= self._delay) & (self._model.capacity > 0)
            every = np.flatnonzero(is_fed).tolist()
            start = Pick(every, pick.sites) if rules.allow(every) else pick
            if self.passes(start):
                return start
        return None

    def plan(self, pick: Pick) -> Plan:
        """Of the pick that has just passed, whose cuts are at hand."""
        own, delay = self._last, self._delay
        plan = own.within(delay) if self._floor is None else own.optimum(self._floor, delay)
        if plan is None:
            raise delays_changed()
        return plan

    @cached_property
    def _groups(self) -> tuple[Flags, Integers]:
        return self._core.groups()
