"""Asking HiGHS for a pick that serves everyone, and that the bounds so far do not rule out.

The program has only the servers and sites, and no flow. Counts of devices enter digit by digit, so
a tolerance can admit a pick but not hide one.
"""

from __future__ import annotations

import sys
from math import inf
from typing import NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import Solver
from edgealloc._base.types import Integers
from edgealloc._engines.engine import Pick
from edgealloc._engines.siting.judge import DelayJudge
from edgealloc._engines.siting.move_bounds import STAYS, Bound, MoveBounds, Worth
from edgealloc._engines.siting.program import solver_for
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.allocation import Allocation
from edgealloc._model.model import Model
from edgealloc._model.moves import Deployment

_SWAPS = 1000  # from a pick that fails: they find the judge's rows far sooner than HiGHS does


class SiteCosts(NamedTuple):
    """0 if as many running copies stay as may, and none is new. To drop one outweighs all new."""

    each: Integers
    constant: int

    @classmethod
    def of(cls, model: Model, running: list[int]) -> SiteCosts:
        most = min(model.databases, len(model.sites))
        each = np.full(model.servers.count, 1 if running else 0)
        each[running] = -(most + 1)
        return cls(each, (most + 1) * min(most, len(running)))

    def total(self, sites: Integers) -> int:
        return self.constant + int(self.each[sites].sum())


class ToBeat(NamedTuple):
    """What a pick must do to be better."""

    least: dict[Worth, int]
    site_cost: int | None = None  # at most


class _Cut(NamedTuple):
    worth: Worth
    bound: Bound
    servers: list[int]  # of the pick that it came from


class MoveProgram:
    def __init__(
        self,
        model: Model,
        running: Deployment,
        costs: SiteCosts,
        limit: float,
        allowance: Allowance,
    ) -> None:
        limit = min(limit, sys.float_info.max)
        self._model, self._costs, self._allowance = model, costs, allowance
        self._rules, self._judge = Rules(model), DelayJudge(model, limit, allowance)
        self._feeds = model.server_delay[model.sites] <= limit
        self._usable = self._feeds.any(axis=0) & (model.capacity > 0)
        self._bounds = MoveBounds(model, running, self._usable, limit, allowance)
        by_homes = self._bounds.by_homes()
        self._cuts = [_Cut(STAYS, by_homes, [])]
        self._held = by_homes.gains.astype(float)

    def propose(self, goal: ToBeat) -> Pick | None:
        """A pick that reaches the delay and may meet the goal. None proves that none meets it."""
        # The judge rules out each pick that fails, and there are finitely many.
        while pick := self._solve(goal):
            if not self._rules.allow(pick.servers):
                raise RuntimeError("HiGHS proposed servers that are over the limit")
            if self._judge.passes(pick):
                return pick
            self._judge.swapped(pick, self._rules, _SWAPS)
        return None

    def learn(self, pick: Pick, placed: Allocation, worth: Worth, value: int) -> None:
        """Rule out this pick, and others like it, for every goal above the value of `placed`."""
        bound = self._bounds.tight_at(pick.servers, placed, worth)
        if bound.at(pick.servers) != value:
            raise RuntimeError("internal error: the bound on a pick's moves is not tight")
        self._cuts.append(_Cut(worth, bound, pick.servers))

    def _solve(self, goal: ToBeat) -> Pick | None:
        rows, m = self._judge.rows(self._rules), len(self._usable)
        solver, servers = solver_for(rows, self._rules, self._allowance), np.arange(m)
        solver.forbid(servers[~self._usable])
        solver.set_costs(servers, -self._held / max(self._held.max(), 1))
        closed = solver.add_flags(m)
        solver.add_rows(1, np.ones(m), (servers, servers, 1), (servers, closed, 1))
        for cut in self._cuts:
            if cut.worth in goal.least:
                _require(solver, closed, cut, goal.least[cut.worth])
        copies = None if goal.site_cost is None else self._add_copies(solver, goal.site_cost)

        if (found := solver.any_solution()) is None:
            return None
        is_on = found.values > 0.5
        pick = self._judge.pick_of(np.flatnonzero(is_on[: rows.size]).tolist())
        if copies is None:
            return pick
        return Pick(pick.servers, self._model.sites[is_on[copies]].tolist())

    def _add_copies(self, solver: Solver, most_cost: int) -> Integers:
        """A variable for every site. The judge has none for a site that another can replace."""
        sites, servers = self._model.sites, np.arange(len(self._usable))
        copies, (site, fed) = solver.add_flags(len(sites)), np.nonzero(self._feeds)
        solver.add_rows(
            -inf, np.zeros(len(servers)), (servers, servers, 1), (fed, copies[site], -1)
        )
        solver.add_rows(1, [self._model.databases], (0, copies, 1))
        costs = self._costs
        solver.add_rows(-inf, [most_cost - costs.constant], (0, copies, costs.each[sites]))
        return copies


def _require(solver: Solver, closed: Integers, cut: _Cut, least: int) -> None:
    """That the bound reaches `least`: the servers that stay closed may forgo only so much."""
    need = least - cut.bound.constant
    if need <= 0:
        return
    gains = np.minimum(cut.bound.gains, need)
    spare = max(gains.sum() - need, -1)
    solver.add_limit(closed, np.minimum(gains, spare + 1), spare)
    if cut.bound.at(cut.servers) < least:
        # One more server must open. No tolerance lets the cut's own pick through a row of ones.
        others = np.setdiff1d(np.flatnonzero(gains), cut.servers)
        solver.add_rows(-inf, [len(others) - 1], (0, closed[others], 1))
