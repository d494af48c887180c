"""Whether a pick is good enough, and if not, the rows that rule it out."""

from __future__ import annotations

import sys
from typing import Protocol

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Integers
from edgealloc._engines.engine import Pick, Plan
from edgealloc._engines.fixed import Fixed, instance_of
from edgealloc._engines.infeasible import naming_bad_delays
from edgealloc._engines.siting.rules import Rules, needs_of
from edgealloc._model.model import Model
from edgealloc._model.problem import problem_of


class Judge(Protocol):
    """It keeps the rows that it finds. They hold for every pick that passes, under any rules."""

    patience: int  # how many times the usual effort a brief attempt on its rows gets

    def rows(self, rules: Rules) -> _core.Program:
        """Over 0/1 variables: the servers that are worth opening, and then the sites."""

    def pick_of(self, variables: list[int]) -> Pick: ...

    def passes(self, pick: Pick) -> bool:
        """If not, the rows now rule it out."""

    def swapped(self, start: Pick, rules: Rules, steps: int) -> Pick | None:
        """One that passes, if so many swaps from `start` find one."""

    def plan(self, pick: Pick) -> Plan: ...


def on_pick(model: Model, pick: Pick, allowance: Allowance) -> Fixed:
    """The engine for what is left to decide once the pick is made."""
    return Fixed(problem_of(model.on(pick.servers, pick.sites)), allowance)


def grouped(model: Model, delay: float, allowance: Allowance) -> tuple[Flags, Integers, Integers]:
    """The servers that each group reaches, its devices, and the group of each terminal."""
    delay = min(delay, sys.float_info.max)
    with naming_bad_delays(model):
        return _core.group(instance_of(model), delay, allowance.threads, allowance.seconds())


class DelayJudge:
    """A pick passes if it serves all but the outliers within a delay. Reads the delays once."""

    patience = 1

    def __init__(self, model: Model, delay: float, allowance: Allowance) -> None:
        self._model, self._allowance = model, allowance
        # A forbidden pair is not within even inf.
        self._delay = delay = min(delay, sys.float_info.max)
        with naming_bad_delays(model):
            self._core = _core.Trial(
                instance_of(model), delay, needs_of(model), allowance.threads, allowance.seconds()
            )
        self.by_cuts = False  # whether to do without the rows that the outliers may excuse

    def rows(self, rules: Rules) -> _core.Program:
        return self._core.program(self.by_cuts)

    def pick_of(self, variables: list[int]) -> Pick:
        servers, sites = self._core.pick_of(variables)
        return Pick(servers, sites)

    def passes(self, pick: Pick) -> bool:
        return self._core.test(pick, self.by_cuts, self._allowance.seconds())

    def swapped(self, start: Pick, rules: Rules, steps: int) -> Pick | None:
        if found := self._core.search(start, rules.core, steps, self._allowance.seconds()):
            servers, sites = found
            return Pick(servers, sites)
        return None

    def plan(self, pick: Pick) -> Plan:
        return Plan(pick, on_pick(self._model, pick, self._allowance).optimum())

    def exhaust(self, rules: Rules) -> bool:
        """Among few servers, try every pick that cuts admit. Returns whether none is left."""
        return self._core.exhaust(rules.core, self._allowance.seconds())

    def cuts(self, by_cuts: bool) -> Flags:
        """The rows, as those of a certificate."""
        return self._core.proof(by_cuts)
