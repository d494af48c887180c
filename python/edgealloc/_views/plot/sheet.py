"""An allocation's places and paths, in the coordinates of its map."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation, delays_of_shares, shares_in
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of
from edgealloc._views.extent import Extent, extent_of
from edgealloc._views.routes import feeding_routes, great_circle, in_view

# As shares of the network's size.
_MARGIN = 0.05
_NEAR = 0.2  # so far the map reaches out for an unserved terminal


class Bottleneck(NamedTuple):
    """A path whose delay is the allocation's."""

    kind: str
    server: int
    stops: Floats  # from the terminal or the starved server, to the server or the database


class Sheet:
    """Points are rows of (longitude, latitude). Those of `terminals` and `servers` lie in `box`.

    Unserved terminals alone may not, or a few strays would shrink all the rest.
    """

    def __init__(self, allocation: Allocation, geography: Coordinates) -> None:
        self.allocation, self.links = allocation, geography.links
        self.shares = shares_in(allocation)
        self.terminals = np.column_stack([geography.terminals.lon, geography.terminals.lat])
        self.servers = np.column_stack([geography.servers.lon, geography.servers.lat])
        has_database = model_of(allocation.problem).has_database
        self.routes = feeding_routes(allocation, self.links) if has_database else {}
        self.bottleneck = self._find_bottleneck()

        shown = [self.terminals[allocation.assignment >= 0], self.servers]
        if self.bottleneck is not None:  # a great circle bows towards the pole
            shown += [great_circle(*leg) for leg in pairwise(self.bottleneck.stops)]
        self.frame(extent_of(*np.vstack(shown).T))
        unserved = self.terminals[(allocation.assignment < 0) & (allocation.problem.demand > 0)]
        if len(near := unserved[self.box.padded(_NEAR).holds(unserved)]):
            self.frame(extent_of(*np.vstack([*shown, near]).T))
        self.frame(self.box.padded(_MARGIN))

    def frame(self, box: Extent) -> None:
        self.box = box
        stops = [] if self.bottleneck is None else [self.bottleneck.stops]
        for points in self.terminals, self.servers, *stops:
            points[:, 0] = box.unwrapped(points[:, 0])

    def paths(self, legs: Iterable[Iterable[Floats]]) -> list[Floats]:
        """The lines between pairs of points. One that leaves a world map comes back opposite."""
        return [line for leg in legs for line in in_view(great_circle(*leg), self.box)]

    def feeds(self) -> Integers:
        """The pairs of servers between which a database's data flows."""
        legs = {leg for route in self.routes.values() for leg in pairwise(route)}
        return np.array(sorted(leg for leg in legs if leg[0] != leg[1]), np.intp).reshape(-1, 2)

    def _find_bottleneck(self) -> Bottleneck | None:
        allocation, used = self.allocation, self.allocation.application_servers
        if not len(used):
            return None
        if allocation.max_terminal_delay == allocation.delay:
            delays = np.where(
                self.shares.devices > 0, delays_of_shares(allocation, self.shares), np.nan
            )
            worst = np.nanargmax(delays)
            terminal, server = self.shares.terminals[worst], int(self.shares.servers[worst])
            stops = np.array([self.terminals[terminal], self.servers[server]])
            return Bottleneck("terminal to server", server, stops)
        server = int(used[model_of(allocation.problem).feed(allocation.databases)[used].argmax()])
        return Bottleneck("database to server", server, self.servers[self.routes[server][::-1]])
