"""The least delay at which every terminal is near an open server, on the core's `Sifter`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Floats
from edgealloc._engines.engine import Pick, Plan, placed_as
from edgealloc._engines.infeasible import naming_bad_delays
from edgealloc._engines.siting.program import fractions
from edgealloc._engines.siting.rules import Rules
from edgealloc._engines.siting.search import DelaySearch
from edgealloc._engines.siting.trial import PickTrial
from edgealloc._model.model import Model

_SAMPLE = 4096  # of the terminals, to centre the picks on
_TIGHTENINGS = 6
_EARLY_HALVINGS, _EARLY_BOUND = 8, 0.9  # so that a search that is stopped has a useful one


class Covering:
    """For a model's terminals and limits. A server's floor is under all its delays."""

    def __init__(
        self,
        model: Model,
        source: _core.Source,
        floors: Floats,
        allowance: Allowance,
        sample: int | None = None,
    ) -> None:
        self.model, self.allowance = model, allowance
        self._terminals = np.flatnonzero(model.weights).astype(np.int32)
        self.sifter = _core.Sifter(source, self._terminals, floors, sample or _SAMPLE)

    @classmethod
    def of_servers(cls, model: Model, allowance: Allowance) -> Covering:
        """It checks the delays, unless they are computed."""
        covering = cls(model, model.delays.source(), floors_of(model), allowance)
        if not model.delays.is_computed:
            with naming_bad_delays(model):
                covering.sifter.check(allowance.threads, allowance.seconds())
        return covering

    def trial(self, delay: float) -> PickTrial[CoverJudge]:
        return PickTrial(CoverJudge(self, delay), self.model, self.allowance)

    def plan(self, servers: list[int]) -> Plan:
        """With each terminal on the nearest."""
        model, servers = self.model, sorted({*servers, *self.model.kept})
        assignment, radius = np.full(model.terminals.count, -1, np.int32), 0.0
        if servers:
            places, radius = self.sifter.nearest(servers, self.allowance.threads, inf)
            assignment[self._terminals] = np.array(servers)[places]
        elif model.devices:
            radius = inf
        # Floats count exactly up to the most devices that there can be.
        load = np.bincount(assignment + 1, model.demand, model.servers.count + 1)[1:]
        radius += 0.0  # turns -0.0 into 0.0
        placed = placed_as(
            assignment, None, load, database=0, max_terminal_delay=radius, max_database_delay=0.0
        )
        return Plan(Pick(servers, [0]), placed)


def floors_of(model: Model) -> Floats:
    return np.where(model.capacity > 0, 0.0, inf)


class CoverJudge:
    """A pick passes if centring it covers everyone. Its plan is then that of the centred pick."""

    patience = 5  # its programs are small

    def __init__(self, covering: Covering, delay: float) -> None:
        self._covering, self._sifter = covering, covering.sifter
        self._allowance = covering.allowance
        self._delay = min(delay, sys.float_info.max)
        self._centred: list[int] = []
        self._rounds_left = _TIGHTENINGS

    def rows(self, rules: Rules) -> _core.Program:
        """First with more witnesses, which raise the linear bound and so shorten a proof."""
        self._rules, sifter, allowance = rules, self._sifter, self._allowance
        while True:
            self._program = rows = sifter.program(self._delay, rules.core, allowance.seconds())
            self._rounds_left -= 1
            shares = fractions(rows, rules, allowance) if self._rounds_left >= 0 else None
            if shares is None or not shares.any():
                return rows
            some = rows.servers[shares > 0].tolist(), shares[shares > 0].tolist()
            if not sifter.tighten(*some, self._delay, allowance.seconds()):
                return rows

    def pick_of(self, variables: list[int]) -> Pick:
        return Pick(self._program.servers[variables].tolist(), [0])

    def passes(self, pick: Pick) -> bool:
        threads, seconds = self._allowance.threads, self._allowance.seconds()
        found = self._sifter.complete(pick.servers, self._delay, self._rules.core, threads, seconds)
        self._centred = found or []
        return found is not None

    def swapped(self, start: Pick, rules: Rules, steps: int) -> Pick | None:
        threads, seconds = self._allowance.threads, self._allowance.seconds()
        found = self._sifter.search(start.servers, self._delay, rules.core, steps, threads, seconds)
        self._centred = found or []
        return None if found is None else Pick(found, [0])

    def plan(self, pick: Pick) -> Plan:
        return self._covering.plan(self._centred)


class CoverSearch(DelaySearch):
    """It has no floor but 0, as that would take a pass over all the delays."""

    floor = 0.0

    def __init__(
        self, covering: Covering, show: Callable[[float, float], object] | None = None
    ) -> None:
        super().__init__(covering.model, covering.allowance, show)
        self._covering = covering

    def plan_on(self, pick: Pick) -> Plan:
        return self._covering.plan(pick.servers)

    def trial(self, level: float) -> PickTrial[CoverJudge]:
        return self._covering.trial(level)

    def above(self, level: float) -> float:
        return min(self._covering.sifter.next_above(level), self.high)

    def close(self, brief: bool = False) -> None:
        if self.best is None and self.low < self.high:
            self.guess(self.below(self.high))
        self.halve(1)
        self.narrow()  # first, as a decision near the optimum may take long
        self.halve(_EARLY_HALVINGS, until=_EARLY_BOUND)
        super().close(brief)

    def proof(self) -> Flags:
        model, witnesses = self._model, sorted(self._covering.sifter.witnesses())
        near = model.delays.rows(np.array(witnesses, np.intp)) < self.low
        return np.asarray(near | (model.capacity == 0))
