"""A scene on the earth: its points and paths, the box around them, and its marks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._views.extent import Extent, bounds_of, extent_of
from edgealloc._views.focus import TINY_SHARE, focus_of
from edgealloc._views.routes import feeding_routes, great_circle, routes_from
from edgealloc._views.scene import Scene

# As shares of the network's size.
_MARGIN = 0.05
_NEAR = 0.2  # so far a still map reaches out for an unserved terminal


class Places:
    """Points are rows of (longitude, latitude), on the turn of the earth that `box` shows.

    `links` are the pairs of servers that the backbone joins, and `feeds` those between which a
    database's data flows. `bottleneck` has the points of that path from its far end, if any.

    The box leaves out far terminals that are unserved, or a few strays would shrink all the rest.
    If the reader `can_pan`, it also leaves out the servers that do nothing. If it `is_cropped`, it
    leaves out remote terminals that are served, and the sites out there that serve few devices.
    """

    def __init__(self, scene: Scene, geography: Coordinates, *, can_pan: bool) -> None:
        self.scene, self.links = scene, geography.links
        self.terminals = np.column_stack([geography.terminals.lon, geography.terminals.lat])
        self.servers = np.column_stack([geography.servers.lon, geography.servers.lat])
        routes = feeding_routes(scene.allocation, self.links) if scene.databases else {}
        legs = {leg for route in routes.values() for leg in pairwise(route) if leg[0] != leg[1]}
        self.feeds = np.array(sorted(legs), np.intp).reshape(-1, 2)
        if (worst := scene.bottleneck) is None:
            self.bottleneck = np.empty((0, 2))
        elif worst.database is not None:
            longest = routes_from(
                {worst.server: worst.database}, scene.allocation.problem, self.links
            )
            self.bottleneck = self.servers[longest[worst.server][::-1]]
        else:
            self.bottleneck = np.array([self.terminals[worst.terminal], self.servers[worst.server]])
        self.frame((self._box_of_work() if can_pan else self._box_of_all()).padded(_MARGIN))
        focus = focus_of(self.terminals[scene.served.terminals], scene.served.devices)
        self.is_cropped = focus is not None
        if focus is not None:
            self.frame(self._box_within(focus).padded(_MARGIN))

    def frame(self, box: Extent) -> None:
        self.box = box
        for points in self.terminals, self.servers, self.bottleneck:
            points[:, 0] = box.unwrapped(points[:, 0])

    def box_of_everything(self) -> Extent:
        """Around every terminal, and every site that is not closed."""
        arcs = (great_circle(*leg) for leg in pairwise(self.bottleneck))
        arcs_on_turn = (np.c_[self.box.unwrapped(arc[:, 0]), arc[:, 1]] for arc in arcs)
        sites = self.servers[self.scene.exists]
        return bounds_of(self.terminals, sites, *arcs_on_turn).padded(_MARGIN)

    def _box_within(self, focus: Extent) -> Extent:
        scene, terminals = self.scene, self.terminals[self.scene.served.terminals]
        is_shown = (scene.is_needed | scene.is_database) & focus.holds(self.servers)
        is_shown |= scene.load > TINY_SHARE * scene.load.sum()
        return bounds_of(terminals[focus.holds(terminals)], self.servers[is_shown])

    def _box_of_work(self) -> Extent:
        is_at_work = self.scene.is_needed | self.scene.is_database
        servers = self.servers[is_at_work] if is_at_work.any() else self.servers
        return _box_around(self.terminals[self.scene.served.terminals], servers)

    def _box_of_all(self) -> Extent:
        shown = [self.terminals[self.scene.served.terminals], self.servers]
        shown += [great_circle(*leg) for leg in pairwise(self.bottleneck)]  # it bows to the pole
        box, unserved = _box_around(*shown), self.terminals[self.scene.unserved.terminals]
        unserved[:, 0] = box.unwrapped(unserved[:, 0])
        near = unserved[box.padded(_NEAR).holds(unserved)]
        return _box_around(*shown, near) if len(near) else box


def places_of(scene: Scene, *, can_pan: bool = False) -> Places | None:
    """None for a problem without coordinates."""
    delays = scene.model.delays
    return Places(scene, delays, can_pan=can_pan) if isinstance(delays, Coordinates) else None


def server_colours(
    scene: Scene, shades: Sequence[str], distances: Iterable[Floats]
) -> NDArray[np.str_]:
    """White for a server that is not used. `distances` lead from each used server to every server.

    Few colours can be told apart, so each server takes the one whose nearest use is farthest away.
    """
    colours = np.full(len(scene.load), "#ffffff")
    nearest_use = np.full((len(shades), len(colours)), np.inf)
    for server, row in zip(np.flatnonzero(scene.is_used), distances, strict=True):
        shade = int(nearest_use[:, server].argmax())
        colours[server] = shades[shade]
        np.minimum(nearest_use[shade], row, out=nearest_use[shade])
    return colours


def dot_areas(devices: Integers, *, usual: float, least: float, most: float) -> Floats:
    """In proportion to the devices, except that each dot is large enough to see."""
    areas: Floats = devices * min(usual / devices.mean(), most / devices.max())
    return areas.clip(least)


def _box_around(*points: Floats) -> Extent:
    return extent_of(*np.vstack(points).T)
