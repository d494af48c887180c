"""Every plan of a case, as a table from which each answer is read. It knows nothing of edgealloc.

A *route* is a server, or to survive a server and its backup. A *way* puts each device of one
terminal on a route or leaves it unserved, and a plan is one way for each terminal. Plans lie along
the last axis of each array. A set of servers is a number with a bit for each.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement, permutations
from math import comb, inf, prod

import numpy as np

from .case import Array, Case


def routes_from(delays: Array, survive: bool) -> list[tuple[int, ...]]:
    return list(permutations(np.flatnonzero(delays < inf).tolist(), 2 if survive else 1))


def count_plans(access: Array, demand: Array, survive: bool) -> int:
    rows = zip(access, demand.tolist(), strict=True)
    return prod(comb(len(routes_from(row, survive)) + devices, devices) for row, devices in rows)


@cache
def _deals(devices: int, routes: int) -> Array:
    """The devices on each route (row) in each way. The rest are unserved."""
    chosen = combinations_with_replacement(range(routes + 1), devices)
    return np.array([[way.count(route) for route in range(routes)] for way in chosen], np.int8).T


@cache
def _members(servers: int) -> Array:
    """Which servers (columns) are in each set."""
    return (np.arange(2**servers)[:, None] >> np.arange(servers)) & 1 == 1


@cache
def _sets(servers: int) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in _members(servers)]


def _over_terminals(combine: np.ufunc, parts: Sequence[Array], start: Array) -> Array:
    """From a value for each way of each terminal, to one for each plan."""
    for part in parts:
        start = combine(part[..., :, None], start[..., None, :]).reshape(*start.shape[:-1], -1)
    return start


class Plans:
    """It depends only on the case's `access`, `demand` and `survive`, so it serves variants too."""

    def __init__(self, case: Case) -> None:
        m, self._demand = case.servers, case.demand
        self._shares, handed, worst, total = [], [], [], []
        for delays, devices in zip(case.access, case.demand.tolist(), strict=True):
            routes = routes_from(delays, case.survive)
            deals = _deals(devices, len(routes))
            on_pair = np.zeros((m, m, deals.shape[1]), np.int8)
            for route, dealt in zip(routes, deals, strict=True):
                on_pair[route[0], route[-1]] = dealt
            shares = on_pair.sum(axis=1, dtype=np.int8)
            in_use = (shares > 0) | on_pair.any(axis=0)
            self._shares.append(shares)
            handed.append(on_pair)
            worst.append(np.where(in_use, delays[:, None], 0).max(axis=0))
            total.append(np.where(delays < inf, delays, 0) @ shares)

        self._needed = _over_terminals(np.add, self._shares, np.zeros((m, 1), np.int8))
        self.unserved = case.devices - self._needed.sum(axis=0, dtype=np.int8)
        if case.survive:
            self._needed += _over_terminals(np.add, handed, np.zeros((m, m, 1), np.int8)).max(0)
        bits = (self._needed > 0) * (1 << np.arange(m, dtype=np.uint8))[:, None]
        self.used = bits.sum(axis=0, dtype=np.uint8)
        self.total = _over_terminals(np.add, total, np.zeros(1))
        self._worst = _over_terminals(np.maximum, worst, np.zeros(1))

    def delays(self, case: Case, also_fed: Sequence[int] = ()) -> Array:
        """Each plan's delay with the databases at their best, or inf if it breaks a rule."""
        is_fed = _members(case.servers).copy()
        is_fed[:, [*also_fed, *case.fed_though_idle()]] = True
        feeds = np.array([case.feeds(copies) for copies in case.choices_of_sites()])
        of_set = np.where(is_fed, feeds[:, None, :], 0).max(axis=2).min(axis=0)
        if case.chooses_servers:
            of_set[[not case.may_open(used) for used in _sets(case.servers)]] = inf
        if case.backbone is not None and not case.sites:
            of_set[:] = inf
        slots = np.minimum(case.capacity, case.devices).astype(np.int8)
        fits = (self._needed <= slots[:, None]).all(axis=0)
        fits &= self.unserved <= min(case.outliers, case.devices)
        return np.where(fits, np.maximum(self._worst, of_set.take(self.used)), inf)

    def optimum(self, case: Case) -> float:
        return float(self.delays(case).min())

    def within(self, case: Case, delay: float) -> Array:
        """The positions of the plans that keep the rules and meet the delay."""
        delays = self.delays(case)
        return np.flatnonzero(delays <= delay if delay < inf else delays < inf)

    def sets_within(self, case: Case, delay: float) -> list[list[int]]:
        """The sets of servers that those plans use."""
        return [_sets(case.servers)[k] for k in np.unique(self.used[self.within(case, delay)])]

    def least_mean(self, case: Case, delay: float) -> tuple[int, float] | None:
        """The fewest unserved within the delay, and the least mean with so many."""
        if not len(plans := self.within(case, delay)):
            return None
        unserved = int(self.unserved[plans].min())
        total = self.total[plans[self.unserved[plans] == unserved]].min()
        return unserved, float(total) / max(case.devices - unserved, 1)

    def moves(self, running: Array) -> Array:
        """How many of the running devices that still exist each plan takes off their server."""
        ways = zip(self._shares, running, strict=True)
        stays = [np.minimum(shares, row[:, None]).sum(axis=0) for shares, row in ways]
        could_stay = np.minimum(running.sum(axis=1), self._demand).sum()
        return could_stay - _over_terminals(np.add, stays, np.zeros(1, int))

    def shares(self, plan: int) -> Array:
        """The devices of each terminal on each server."""
        rows = []
        for shares in self._shares:
            plan, way = divmod(plan, shares.shape[1])
            rows.append(shares[:, way])
        return np.array(rows, int).reshape(len(rows), len(self._needed))
