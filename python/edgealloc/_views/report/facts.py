"""What the parts of the page need to know of a plan, measured once."""

from __future__ import annotations

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._base.units import scale_for
from edgealloc._model.allocation import (
    Allocation,
    closed_servers,
    delays_of_shares,
    feeders_of,
    shares_in,
)
from edgealloc._model.problem import model_of
from edgealloc._model.shares import Shares


class Facts:
    """`served` and `unserved` are the shares that hold a device, and `delays` those of `served`.

    The bottleneck is one path whose delay is the plan's: the share `worst_share`, or else the
    path from a database to `worst_server`. If nobody is served, there is none.
    """

    def __init__(self, allocation: Allocation) -> None:
        self.allocation, self.problem = allocation, allocation.problem
        self.scale = scale_for(model_of(self.problem).unit, [allocation.delay])
        count = model_of(self.problem).servers.count
        self.names = model_of(self.problem).servers.short(range(count))

        shares = shares_in(allocation)
        is_served = (shares.servers >= 0) & (shares.devices > 0)
        is_unserved = (shares.servers < 0) & (shares.devices > 0)
        self.served = Shares(*(column[is_served] for column in shares))
        self.unserved = Shares(*(column[is_unserved] for column in shares))
        self.delays: Floats = delays_of_shares(allocation, shares)[is_served]

        servers, weighted = self.served.servers, self.delays * self.served.devices
        self.terminals = np.bincount(servers, minlength=count)
        self.mean = np.bincount(servers, weighted, count) / np.maximum(allocation.load, 1)
        self.worst = np.zeros(count)
        np.maximum.at(self.worst, servers, self.delays)

        self.is_closed = closed_servers(allocation)
        self.is_database = np.zeros(count, bool)
        self.is_database[allocation.databases] = model_of(self.problem).has_database
        self.feeders = feeders_of(allocation)
        self.feed = model_of(self.problem).feed(allocation.databases)

        self.worst_share: int | None = None
        self.worst_server: int | None = None
        if len(servers) and allocation.max_terminal_delay == allocation.delay:
            self.worst_share = int(self.delays.argmax())
            self.worst_server = int(servers[self.worst_share])
        elif len(servers):
            self.worst_server = int(np.where(allocation.load > 0, self.feed, -1).argmax())

    def slowest(self, count: int) -> Integers:
        """So many of the served shares, by falling delay and with `worst_share` first."""
        return np.argsort(-self.delays, kind="stable")[:count]

    def server(self, position: int) -> str:
        """A short name, for a sentence or a label."""
        return "server " * (model_of(self.problem).servers.labels is None) + self.names[position]
