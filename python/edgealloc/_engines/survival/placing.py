"""Placing groups on a pick's servers so that the plan survives, in whole devices.

An even spread often survives. If not, a linear program gives the cuts as much headroom as it can,
and its answer is rounded. If even that has no headroom, its prices prove it, in integers. Only what
lies between the two needs an integer program. Matchings in the core judge every placement.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._engines.survival.groups import Groups
from edgealloc._engines.survival.program import Cut, Program, prices_of, too_many

_WEIGHT = 2.0**40  # of the dearest cut, in a proof


class Refuted(NamedTuple):
    """Even these groups alone have no placement."""

    groups: Flags


class Relaxed(NamedTuple):
    """The best placement with fractions, rounded, and the prices that show it to be the best."""

    placement: Integers
    weights: Floats  # of the cuts
    unserved: float  # the price of an outlier


class Placing:
    """For given servers. Its cuts hold at every threshold, so it keeps them."""

    def __init__(self, capacity: Integers, allowance: Allowance) -> None:
        self._capacity, self._allowance = capacity, allowance
        self._known: set[tuple[int | None, bytes]] = set()
        self.cuts: list[Cut] = []
        for own in np.eye(len(capacity), dtype=bool):
            self._add(None, own)

    def find(self, groups: Groups, outliers: int) -> Integers | Refuted:
        """A placement that survives."""
        can_be_served = groups.can_be_served()
        if groups.devices[~can_be_served].sum() > outliers:
            return Refuted(~can_be_served)
        placement: Integers = np.c_[np.zeros(groups.reach.shape, np.int64), groups.devices]
        if not can_be_served.any():
            return placement
        devices, seconds = groups.devices * can_be_served, self._allowance.seconds()
        placement[:, :-1] = _core.spread(groups.reach, devices, self._capacity, seconds)
        placement[:, -1] -= placement[:, :-1].sum(axis=1)
        if self.survives(groups, placement, outliers):
            return placement

        costs = free_of_cost(groups, outliers)
        program = self._from_nothing(groups, costs, outliers).relax(seek_headroom=True)
        placement = self._rounded(program, groups, costs, outliers)
        if program.lacks_headroom() and (refuted := self._proof(program, groups, outliers)):
            return refuted
        whole = self.made_whole(groups, costs, placement, outliers)
        return Refuted(groups.devices > 0) if whole is None else whole

    def relaxed(self, groups: Groups, costs: Floats, outliers: int) -> Relaxed:
        """Of least cost, where some placement survives. A cost of inf forbids an entry."""
        program = self._from_nothing(groups, costs, outliers).relax(seek_headroom=False)
        return Relaxed(self._rounded(program, groups, costs, outliers), *program.duals())

    def made_whole(
        self, groups: Groups, costs: Floats, rounded: Integers, outliers: int
    ) -> Integers | None:
        """One that survives, if any does. It tries first to change only the split groups."""
        if self.survives(groups, rounded, outliers):
            return rounded
        is_split = np.count_nonzero(rounded, axis=1)[:, None] > 1
        if is_split.any():
            near = self.least(groups, np.where(is_split, costs, np.inf), rounded, outliers, 1.0)
            if near is not None:
                return near
        return self.least(groups, costs, rounded, outliers, 1.0)

    def least(
        self, groups: Groups, costs: Floats, origin: Integers, outliers: int, gap: float
    ) -> Integers | None:
        """By the integer program. The gap is a share of what it saves on the origin."""
        program = Program(groups, costs, origin, outliers, self._allowance).in_whole_devices(gap)
        # Each round finds another cut, of which there are finitely many.
        while (step := program.solve(self.cuts)) is not None:
            placement = origin + np.rint(step).astype(np.int64)
            if self.survives(groups, placement, outliers):
                return placement
            if program.cuts == len(self.cuts):
                raise too_many(groups)
        return None

    def survives(self, groups: Groups, placement: Integers, outliers: int) -> bool:
        """Adds each cut that it breaks, and those for the loss of the cut's other servers."""
        if placement.min(initial=0) < 0 or (placement.sum(axis=1) != groups.devices).any():
            raise too_many(groups)
        served = placement[:, :-1]
        stretched = np.maximum(self._capacity, served.sum(axis=0))
        lost, sets = _core.shortfalls(*groups, stretched, served, self._allowance.seconds())
        for server, servers in zip(lost, sets, strict=True):
            servers[server] = True
            for other in np.flatnonzero(servers).tolist():
                self._add(other, servers & (np.arange(len(servers)) != other))
        fits = np.array_equal(stretched, self._capacity) and placement[:, -1].sum() <= outliers
        return bool(fits and not lost)

    def _from_nothing(self, groups: Groups, costs: Floats, outliers: int) -> Program:
        return Program(groups, costs, np.zeros(costs.shape, np.int64), outliers, self._allowance)

    def _rounded(self, program: Program, groups: Groups, costs: Floats, outliers: int) -> Integers:
        """The program's answer, once it breaks no further cut or has no headroom left."""
        while (shares := program.solve(self.cuts)) is not None:  # as in `least`
            shares[np.arange(len(costs)), costs.argmin(axis=1)] += 1e-12  # for a row of zeros
            sums = np.maximum(shares, 0).cumsum(axis=1)
            ends = np.rint(sums / sums[:, -1:] * groups.devices[:, None]).astype(np.int64)
            placement: Integers = np.diff(ends, prepend=0)
            if not program.lacks_headroom():
                self.survives(groups, placement, outliers)
            if program.cuts == len(self.cuts):
                return placement
        raise too_many(groups)

    def _proof(self, program: Program, groups: Groups, outliers: int) -> Refuted | None:
        """At its prices, all but the dearest outliers pay more than the slots are worth."""
        duals, _ = program.duals()
        weights = np.rint(duals / (duals.max() or 1) * _WEIGHT).astype(np.int64)
        never = np.iinfo(np.int64).max
        is_allowed = groups.reach & groups.can_be_served()[:, None]
        paid = np.where(is_allowed, prices_of(self.cuts, weights, groups.reach), never).min(axis=1)
        order = np.argsort(-paid, kind="stable")
        served = np.diff(np.maximum(groups.devices[order].cumsum() - outliers, 0), prepend=0)
        worth = sum(w * cut.room for w, cut in zip(weights.tolist(), self.cuts, strict=True))
        return Refuted(paid > 0) if served.astype(object) @ paid[order] > worth else None

    def _add(self, lost: int | None, servers: Flags) -> None:
        if (key := (lost, servers.tobytes())) not in self._known:
            self._known.add(key)
            self.cuts.append(Cut(lost, servers, sum(self._capacity[servers].tolist())))


def free_of_cost(groups: Groups, outliers: int) -> Floats:
    """Costs of 0 wherever a device may be."""
    can_be_served = groups.can_be_served()[:, None]
    is_allowed = np.c_[groups.reach & can_be_served, ~can_be_served | (outliers > 0)]
    return np.where(is_allowed, 0.0, np.inf)
