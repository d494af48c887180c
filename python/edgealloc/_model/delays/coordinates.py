"""Great-circle delays, which the core computes when they are needed."""

from __future__ import annotations

import numpy as np

from edgealloc import _core
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.base import Delays, checked_shape
from edgealloc._model.sites import Sites


class Coordinates(Delays):
    is_computed = True

    def __init__(self, terminals: Sites, servers: Sites, km_per_ms: float) -> None:
        self.shape = checked_shape(
            (len(terminals), len(servers)), "the problem", _core.MAX_CANDIDATES
        )
        self.terminals = terminals
        self.servers = servers
        self.km_per_ms = km_per_ms
        self.links: Integers = np.empty((0, 2), np.intp)  # the backbone's, for a map

    def source(self) -> _core.Source:
        terminals, servers = self.terminals, self.servers
        return _core.coordinates(
            terminals.lat, terminals.lon, servers.lat, servers.lon, self.km_per_ms
        )

    def of_servers(self, servers: Integers) -> Coordinates:
        some = Sites(lat=self.servers.lat[servers], lon=self.servers.lon[servers])
        return Coordinates(self.terminals, some, self.km_per_ms)

    def rows(self, which: slice | Integers) -> Floats:
        if isinstance(which, slice):
            which = np.arange(*which.indices(len(self)))
        return self.source().read(which.astype(np.int32))
