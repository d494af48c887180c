"""The fewest moves, where the servers or the databases are chosen too.

On one pick of servers and sites the core is exact, and with every server open it gives a lower
bound. The pick that is running often meets that bound. Where it does not, HiGHS proposes picks, for
each wish in turn. The core deals each in whole numbers, which gives a bound on all other picks
(Benders' decomposition), until the bounds leave none that could be better.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from edgealloc._engines.engine import Engine, Pick, Plan
from edgealloc._engines.fixed import Fixed
from edgealloc._engines.siting.judge import on_pick
from edgealloc._engines.siting.move_bounds import STAYS, STAYS_THEN_SERVED, Worth
from edgealloc._engines.siting.move_program import MoveProgram, SiteCosts, ToBeat
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.allocation import Allocation, allocation_of
from edgealloc._model.moves import Deployment, moves
from edgealloc._model.problem import problem_of


class _Score(NamedTuple):
    """What is to be least, in order of rank."""

    moves: int
    site_changes: int
    unserved: int


class _Scored(NamedTuple):
    score: _Score
    allocation: Allocation


class Rebalancing:
    def __init__(self, engine: Engine, best: Allocation, running: Deployment, limit: float) -> None:
        self._engine, self._model, self._allowance = engine, engine.model, engine.allowance
        self._best, self._running, self._limit = best, running, limit
        allowed = self._model.sites.tolist() if self._model.has_database else []
        self._copies = sorted(set(running.databases).intersection(allowed))
        self._site_costs = SiteCosts.of(self._model, self._copies)
        weights = self._model.weights
        self._could_stay = int(np.minimum(running.devices(weights), weights).sum())

    def run(self) -> Allocation:
        relaxed = problem_of(self._model.relaxed())
        _, found = Fixed(relaxed, self._allowance).dealt(self._running, self._limit)
        free = allocation_of(relaxed, found, None)
        bound = self._score(free)._replace(site_changes=0)
        best, program = self._first(free, bound), None
        for rank in range(len(bound)):
            # A round finds a better pick or rules out its own, and there are finitely many.
            while best.score[rank] > 0 and best.score[: rank + 1] != bound[: rank + 1]:
                program = program or MoveProgram(
                    self._model, self._running, self._site_costs, self._limit, self._allowance
                )
                goal = self._to_beat(best.score, rank)
                if (pick := program.propose(goal)) is None:
                    break
                scored = self._deal(pick)
                assert scored is not None  # the program's judge has passed it
                for worth in goal.least:
                    program.learn(pick, scored.allocation, worth, self._value(scored.score, worth))
                best = min(best, scored, key=lambda scored: scored.score)
        return best.allocation

    def _to_beat(self, score: _Score, rank: int) -> ToBeat:
        """At this rank, given that those before it are the least possible."""
        stays = self._value(score, STAYS)
        if rank == 0:
            return ToBeat({STAYS: stays + 1})
        if rank == 1:
            return ToBeat({STAYS: stays}, score.site_changes - 1)
        serving_more = self._value(score, STAYS_THEN_SERVED) + 1
        return ToBeat({STAYS: stays, STAYS_THEN_SERVED: serving_more}, score.site_changes)

    def _value(self, score: _Score, worth: Worth) -> int:
        stays, served = self._could_stay - score.moves, self._model.devices - score.unserved
        return worth.staying * stays + worth.served * served

    def _first(self, free: Allocation, bound: _Score) -> _Scored:
        """The best of a few likely picks. The optimum's own is among them, so one passes."""
        model, best, home = self._model, self._best, self._running.assignment
        homes = np.bincount(home + 1, minlength=model.servers.count + 2)[1:-1]
        in_use = (homes > 0) & (model.capacity > 0)
        ranked = np.lexsort((-model.slots(), -free.load, ~in_use)).tolist()
        passed = []
        for servers in Rules(model).first_that_fit(ranked), best.application_servers.tolist():
            for sites in self._copies[: model.databases], best.databases.tolist():
                if sites and (scored := self._deal(Pick(sorted({*model.kept, *servers}), sites))):
                    if scored.score == bound:
                        return scored
                    passed.append(scored)
        return min(passed, key=lambda scored: scored.score)

    def _deal(self, pick: Pick) -> _Scored | None:
        """None if the pick does not reach the limit."""
        _, found = on_pick(self._model, pick, self._allowance).dealt(self._running, self._limit)
        if found.delay == inf:
            return None
        proof = self._best.certificate if found.delay == self._best.delay else None
        allocation = self._engine.allocation(Plan(pick, found), proof, staying=self._copies)
        return _Scored(self._score(allocation), allocation)

    def _score(self, allocation: Allocation) -> _Score:
        return _Score(
            moves=int(moves(self._running, allocation).devices.sum()),
            site_changes=self._site_costs.total(allocation.databases),
            unserved=self._model.devices - int(allocation.load.sum()),
        )
