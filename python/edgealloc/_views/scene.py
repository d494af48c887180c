"""What there is to show of a plan, worked out once for the picture and the page."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.units import scale_for
from edgealloc._base.wording import escaped
from edgealloc._model.allocation import (
    Allocation,
    backup_delays,
    delays_of_shares,
    lower_bound_of,
    reserve_of,
    rows_of,
    shares_in,
    splits_of,
)
from edgealloc._model.backups import Routes
from edgealloc._model.problem import model_of
from edgealloc._model.shares import Shares
from edgealloc._model.site_roles import (
    closed_servers,
    copies_of,
    feeders_of,
    kept_sites,
    normal_feed,
    standby_servers,
)


class Bottleneck(NamedTuple):
    """A path whose delay is the plan's. It leads to `server` from a terminal or from a database.

    In a plan that survives, it may be in use only once the site `lost` is.
    """

    server: int
    terminal: int | None = None
    database: int | None = None
    lost: int | None = None

    @property
    def kind(self) -> str:
        if self.terminal is None:
            return "database to server" if self.lost is None else "second copy to server"
        return "terminal to server" if self.lost is None else "terminal to backup"


class Scene:
    """Each server is used, on standby, idle or closed, and any of them may hold a database.

    `served`, `unserved` and `split` are shares that hold a device. What needs the terminals' delays
    is worked out only when it is asked for, since they may be slow to read.
    """

    def __init__(self, allocation: Allocation) -> None:
        self.allocation = allocation
        self.model = model = model_of(allocation.problem)
        self.delay, self.lower_bound = allocation.delay, lower_bound_of(allocation)
        self.scale = scale_for(model.unit, [self.delay])
        self.counts_devices = model.demand is not None
        self.load_title = f"{model.noun.title()}s"  # what a load counts

        self.load, self.capacity = allocation.load, model.capacity
        self.is_used: Flags = self.load > 0
        self.is_full: Flags = self.is_used & (self.load == self.capacity)
        self.is_closed, self.is_kept = closed_servers(allocation), kept_sites(allocation)
        self.reserve, self.is_standby = reserve_of(allocation), standby_servers(allocation)
        self.is_needed = self.is_used | self.is_standby
        self.is_idle = ~self.is_needed & ~self.is_closed
        self.databases = copies_of(allocation)
        self.is_database = np.isin(np.arange(len(self.load)), self.databases)
        self.exists = ~self.is_closed | self.is_database
        self.feeders = feeders_of(allocation)
        self.feed, self.worst_feed = normal_feed(allocation), model.feed(allocation.databases)

        self._shares = shares = shares_in(allocation)
        self._is_served = (shares.servers >= 0) & (shares.devices > 0)
        self.served = _some(shares, self._is_served)
        self.unserved = _some(shares, (shares.servers < 0) & (shares.devices > 0))
        splits = splits_of(allocation)
        self.split = Shares(*(np.empty((0, 3), np.int64) if splits is None else splits).T)

    @cached_property
    def delays(self) -> Floats:
        """Of the served shares."""
        return delays_of_shares(self.allocation, self._shares)[self._is_served]

    @property
    def mean_delay(self) -> float | None:
        """Over the devices served, if there are any."""
        return self.allocation.mean_delay if self.is_used.any() else None

    def delay_of_share(self, share: float) -> float:
        """The least delay that this share of the served devices stay within. There must be some."""
        delays, within = self._ascending
        return float(delays[np.searchsorted(within, share * within[-1])])

    @cached_property
    def _ascending(self) -> tuple[Floats, Floats]:
        """The delays, and how many devices are within each."""
        order = np.argsort(self.delays)
        return self.delays[order], np.cumsum(self.served.devices[order], dtype=float)

    @cached_property
    def bottleneck(self) -> Bottleneck | None:
        """There is none if nobody is served."""
        if not self.is_used.any():
            return None
        if self.allocation.max_terminal_delay < self.delay:
            return self._longest_feed()
        worst = self.delays.argmax()
        if self.delays[worst] < self.delay and isinstance(rows := rows_of(self.allocation), Routes):
            return self._longest_handover(rows.served())
        return Bottleneck(int(self.served.servers[worst]), int(self.served.terminals[worst]))

    def _longest_feed(self) -> Bottleneck:
        is_fed = self.is_needed.copy()
        is_fed[self.model.must_be_fed()] = True
        server = int(np.where(is_fed, self.worst_feed, -1).argmax())
        nearest = int(self.feeders[server])
        if self.feed[server] == self.worst_feed[server]:
            return Bottleneck(server, database=nearest)
        others = [site for site in self.databases if site != nearest]
        second = others[self.model.backbone.rows(others)[:, server].argmin()]
        return Bottleneck(server, database=second, lost=nearest)

    def _longest_handover(self, routes: Routes) -> Bottleneck:
        worst = backup_delays(self.allocation, routes.terminals, routes.backups).argmax()
        terminal, lost, backup, _ = (int(column[worst]) for column in routes)
        return Bottleneck(backup, terminal, lost=lost)

    @cached_property
    def is_bottleneck(self) -> Flags:
        """For each server, whether the bottleneck leads to it."""
        flags = np.zeros(len(self.load), bool)
        if self.bottleneck is not None:
            flags[self.bottleneck.server] = True
        return flags

    def slowest(self, count: int) -> Integers:
        """So many of the served shares, by falling delay. A bottleneck among them comes first."""
        return np.argsort(-self.delays, kind="stable")[:count]

    def busiest_first(self, which: Flags) -> Integers:
        servers = np.flatnonzero(which)
        return servers[np.argsort(-self.load[servers], kind="stable")]

    def tags(self, server: int) -> tuple[str, ...]:
        """A word for each thing that is special about a server."""
        applies = {
            "database": self.is_database[server],
            "no server": self.is_database[server] and self.is_closed[server],
            "bottleneck": self.is_bottleneck[server],
            "kept": self.is_kept[server] and self.exists[server],
            "standby": self.is_standby[server],
            "idle": self.is_idle[server],
            "closed": not self.exists[server],
        }
        return tuple(tag for tag, is_so in applies.items() if is_so)

    def name(self, server: int) -> str:
        """A short one, for a sentence or a label."""
        return self._as_server(*self.model.servers.short([server]))

    def whole_name(self, server: int) -> str:
        return self._as_server(escaped(self.model.servers[server]))

    def _as_server(self, name: str) -> str:
        return f"server {name}" if self.model.servers.labels is None else name


def _some(shares: Shares, which: Flags) -> Shares:
    return Shares(shares.terminals[which], shares.servers[which], shares.devices[which])
