"""The map, as layers for Bokeh to draw. Names never pass through Bokeh's markup: see map.js."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from bokeh.embed import json_item

from edgealloc._base.types import Floats, Integers
from edgealloc._views.places import Places, server_colours
from edgealloc._views.report import crowd
from edgealloc._views.report.canvas import ALARM, AMBER, FAINT, INK, SHADES, Canvas
from edgealloc._views.report.cards import Card, Cards, spots
from edgealloc._views.report.mercator import arcs, corners, metres
from edgealloc._views.towns import largest_towns, terminal_in_short

_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7d6b2f"  # most Okabe and Ito's
_WORST_POINTS = 100
_MOST_LINKS = 5000  # more would only paint the map grey
_MOST_CLOSED, _MOST_TOWNS = 10_000, 2000  # for the size of the page


class Map:
    """`data` is for map.js, and `legend` has the text for each kind of mark that is drawn."""

    def __init__(self, places: Places) -> None:
        self._places, self._scene, self._canvas = places, places.scene, Canvas(places.box)
        self._spots = sites = metres(places.servers)
        distances = (np.hypot(*(sites - site).T) for site in sites[self._scene.is_used])
        self._colours = server_colours(self._scene, _COLOURS, distances)
        self.legend: dict[str, str] = {}
        self.shades = SHADES

        closed = self._draw_closed()
        are_few = len(self._scene.served.terminals) <= crowd.MOST_DOTS
        served = self._draw_dots() if are_few else self._draw_density()
        unserved = self._draw_unserved()
        self._draw_paths()
        self._canvas.add_underlays()
        self._draw_servers()
        self._canvas.add_labels()
        if "closed" in self.legend:  # drawn first, but of the least interest
            self.legend["closed"] = self.legend.pop("closed")
        self.credit = self._canvas.credit

        cards, towns = Cards(places), largest_towns(self._scene, _MOST_TOWNS)
        marked = np.concatenate([served, unserved, np.fromiter(towns, np.int64)])
        self.data = {
            "plot": json_item(self._canvas.plot),
            "home": corners(places.box),
            "everything": corners(places.box_of_everything()),
            "detail": corners(self._canvas.detail),
            "noun": self._scene.model.noun,
            "bottleneck": self._bottleneck(),
            "servers": cards.of_servers(np.union1d(np.flatnonzero(self._scene.exists), closed)),
            "terminals": cards.of_terminals(np.unique(marked)),
            "towns": list(towns.items()),
        }

    def _draw_closed(self) -> Integers:
        """Returns the sites that have a mark."""
        shown = closed = np.flatnonzero(~self._scene.exists)
        if not len(closed):
            return closed
        self.legend["closed"] = "Closed site"
        if len(closed) > _MOST_CLOSED:
            shown = np.random.default_rng(0).choice(closed, _MOST_CLOSED, replace=False)
            self.legend["closed"] += f" ({len(shown):,} of {len(closed):,} are drawn)"
        self._canvas.add_closed(self._spots[shown])
        return shown

    def _draw_dots(self) -> Integers:
        """Returns the terminals that have a mark, as do the next two."""
        order = np.argsort(-self._scene.served.devices, kind="stable")  # the largest lie lowest
        terminals, servers, devices = (column[order] for column in self._scene.served)
        points = metres(self._places.terminals[terminals])
        self._canvas.add_dots(points, servers, devices, self._colours[servers])
        area = ", its area by devices" if self._scene.counts_devices else ""
        self.legend["terminal"] = f"Terminal, in its server's colour{area}"
        return terminals

    def _draw_density(self) -> Integers:
        """The grid covers only the first view, or a stray terminal would make it coarse."""
        scene, canvas = self._scene, self._canvas
        terminals, servers, devices = scene.served
        degrees = self._places.terminals[terminals]
        points, is_near = metres(degrees), self._places.box.holds(degrees)
        density = crowd.density(points[is_near], devices[is_near])
        canvas.add_density(density, crowd.patches(points[is_near], servers[is_near]))
        self._colours[scene.is_used] = "#009e73"
        low = f"{density.low:,} or fewer" if density.low > 1 else density.low
        self.legend["density"] = f"{scene.load_title} in a cell, from {low} to {density.high:,}"
        if not is_near.all():
            canvas.add_remote(*crowd.gathered(points[~is_near], devices[~is_near]))
            self.legend["remote"] = "Remote terminals"
        worst = scene.slowest(_WORST_POINTS)
        canvas.mark("worst", points[worst], "triangle", 8, AMBER, line_color=INK)
        self.legend["worst"] = f"The {len(worst)} slowest terminals"
        return terminals[worst]

    def _draw_unserved(self) -> Integers:
        unserved = self._scene.unserved.terminals
        shown = unserved[:: len(unserved) // (crowd.MOST_DOTS // 2) + 1]
        if len(shown):
            points = metres(self._places.terminals[shown])
            self._canvas.mark("unserved", points, "x", 9, None, line_color="black", line_width=1.8)
            self.legend["unserved"] = "Unserved"
        if len(shown) < len(unserved):
            self.legend["unserved"] += f" ({len(shown):,} of {len(unserved):,} are drawn)"
        return shown

    def _draw_paths(self) -> None:
        places, canvas = self._places, self._canvas
        if self._scene.databases and 0 < len(places.links) <= _MOST_LINKS:
            canvas.line("links", self._arcs(places.links), "#8b95a1", 1, line_dash="dotted")
            self.legend["link"] = "Backbone link"
        if count := len(places.feeds):
            # The more paths, the fainter each, or they would hide the terminals.
            width, alpha = 1.5 if count <= 20 else 0.7, min(max(25 / count, 0.07), 0.7)
            canvas.line("paths", self._arcs(places.feeds), INK, width, line_alpha=alpha)
            self.legend["path"] = "Path from the database"
        if len(places.bottleneck):
            path, far = arcs(pairwise(places.bottleneck), places.box), metres(places.bottleneck[:1])
            canvas.line("halo", path, "white", 7)
            canvas.line("bottleneck", path, ALARM, 3.5)
            canvas.mark("ring", far, "circle", 24, None, line_color=ALARM, line_width=3)
            self.legend["bottleneck"] = "Bottleneck"

    def _draw_servers(self) -> None:
        scene, used = self._scene, self._scene.is_used.sum()
        side = 12 if used <= 40 else 8 if used <= 300 else 5
        for name, text, which, shape, size, fill, edge in (
            ("idle", "Idle server", scene.is_idle, "square", min(side, 6), "white", FAINT),
            ("standby", "Standby server", scene.is_standby, "plus", side + 2, "white", INK),
            ("server", "Server", scene.is_used, "square", side, self._colours[scene.is_used], INK),
            ("database", "Database", scene.is_database, "star", 26, "#f0e442", INK),
        ):
            if which.any():
                self._canvas.mark(name, self._spots[which], shape, size, fill, line_color=edge)
                self.legend[name] = text

    def _arcs(self, pairs: Integers) -> Floats:
        return arcs(self._places.servers[pairs], self._places.box)

    def _bottleneck(self) -> Card | None:
        """Its two ends, and the names of where it comes from and where it leads."""
        if (worst := self._scene.bottleneck) is None:
            return None
        if worst.terminal is not None:
            start = terminal_in_short(self._scene, worst.terminal)
        else:
            assert worst.database is not None
            start = self._scene.name(worst.database)
        ends = spots(self._places.bottleneck[[0, -1]])
        return {
            "ends": ends,
            "from": start,
            "fromTerminal": worst.terminal is not None,
            "to": self._scene.name(worst.server),
        }
