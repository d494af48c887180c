"""Exact bounds on how many devices any pick keeps in place, from the flow on one pick.

A placement's *worth* is so much for each device that stays, and so much for each that is served.
Give each pool's devices a toll, and let every open server fill its slots with those that are worth
most after the toll. The tolls plus these gains bound the worth of every pick, whatever the tolls.
The duals of an optimal flow make the bound tight at its own pick. They are small whole numbers, so
nothing is rounded.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Integers
from edgealloc._engines.fixed import instance_of
from edgealloc._model.allocation import Allocation, shares_in
from edgealloc._model.model import Model
from edgealloc._model.moves import Deployment

MAX_PAIRS = 5_000_000


class Worth(NamedTuple):
    """Of one device."""

    staying: int
    served: int


STAYS = Worth(staying=1, served=0)
# A cycle of a flow serves at most one device more, so on one pick this never gives up a stay.
STAYS_THEN_SERVED = Worth(staying=2, served=1)


class Bound(NamedTuple):
    """No pick is worth more than the constant and the gains of its servers."""

    constant: int
    gains: NDArray[Any]  # Python's integers, as they may pass 64 bits

    def at(self, servers: list[int]) -> int:
        return self.constant + int(self.gains[servers].sum())


class MoveBounds:
    """A pair is a pool and a sink that it reaches. Sink m, after the servers, is going unserved."""

    def __init__(
        self, model: Model, running: Deployment, usable: Flags, limit: float, allowance: Allowance
    ) -> None:
        pools, self._m = _pools(model, running, usable, limit, allowance), model.servers.count
        self._devices, self._pool_of = pools.devices, pools.of_row
        each = np.arange(len(pools.devices))
        self._pool = np.concatenate([pools.pool, each])
        self._sink = np.concatenate([pools.server, np.full_like(each, self._m)])
        self._held = np.concatenate([pools.held, np.zeros_like(each)])
        self._slots = np.append(model.slots(), min(model.outliers, model.devices))
        self._keys = pools.pool.astype(np.int64) * self._m + pools.server  # ascending

    def by_homes(self) -> Bound:
        """No server keeps more than it holds now."""
        return self._bound(STAYS, np.zeros_like(self._devices))

    def tight_at(self, servers: list[int], placed: Allocation, worth: Worth) -> Bound:
        """`placed` must be worth the most that these servers allow."""
        return self._bound(worth, self._tolls(servers, self._flow(placed), worth))

    def _flow(self, placed: Allocation) -> Integers:
        """The devices on each pair."""
        terminals, servers, devices = shares_in(placed)
        served = (servers >= 0) & (devices > 0)
        pools, devices = self._pool_of[terminals[served]].astype(np.int64), devices[served]
        pairs = np.searchsorted(self._keys, pools * self._m + servers[served])
        unserved = self._devices - _sums(pools, devices, len(self._devices))
        return np.concatenate([_sums(pairs, devices, len(self._keys)), unserved])

    def _tolls(self, servers: list[int], flow: Integers, worth: Worth) -> Integers:
        """Bellman-Ford raises the sinks' prices until no device would rather be elsewhere."""
        is_open = np.isin(self._sink, [*servers, self._m])
        pool, sink, held, flow = (a[is_open] for a in (self._pool, self._sink, self._held, flow))
        used, served = flow > 0, worth.served * (sink < self._m)
        of_next = served + worth.staying * (flow < held)
        of_last = served + worth.staying * (flow <= held)
        prices = np.zeros(self._m + 1, np.int64)
        for _ in range(len(servers) + 2):  # a longest path passes each sink once
            most = np.full(len(self._devices), sum(worth))
            np.minimum.at(most, pool[used], (of_last - prices[sink])[used])
            before = prices.copy()
            np.maximum.at(prices, sink, of_next - most[pool])
            if (prices == before).all():
                break
        # Any toll between the two ends is tight. At this one, a device that moves gains nothing.
        tolls: Integers = np.minimum(most, worth.served)
        np.maximum.at(tolls, pool, of_next - prices[sink])
        return tolls

    def _bound(self, worth: Worth, tolls: Integers) -> Bound:
        arriving = worth.served * (self._sink < self._m) - tolls[self._pool]
        gains = np.zeros(self._m + 1, object)
        # A slot that gains k is counted at each of the levels 1 to k.
        for level in range(1, arriving.max(initial=0) + worth.staying + 1):
            stays = np.where(arriving + worth.staying >= level, self._held, 0)
            devices = np.where(arriving >= level, self._devices[self._pool], stays)
            gains += np.minimum(_sums(self._sink, devices, self._m + 1), self._slots).astype(object)
        paid = (self._devices.astype(object) * tolls.astype(object)).sum()
        return Bound(int(paid + gains[-1]), gains[:-1])


def _sums(places: Integers, devices: Integers, count: int) -> Integers:
    """Exact, as a problem has at most 2**53 devices."""
    return np.bincount(places, devices, count).astype(np.int64)


def _pools(
    model: Model, deployment: Deployment, usable: Flags, limit: float, allowance: Allowance
) -> _core.Pools:
    home, parts = deployment.on_servers(model.servers.count)
    pools = _core.pools(
        instance_of(model), home, parts, usable, limit, MAX_PAIRS, allowance.seconds()
    )
    if pools is None:
        raise InputError(
            "rebalance must choose other servers or databases, and the terminals are too "
            "varied for that: the different sets of servers that they reach hold over "
            f"{MAX_PAIRS:,} in all. Settle the choice: give the servers that stay closed a "
            "capacity of 0, and drop max_servers, budget and databases"
        )
    return pools
