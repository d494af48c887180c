"""The map, as layers for Bokeh to draw. Names never pass through Bokeh's markup: see map.js."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.embed import json_item

from edgealloc._base.shortening import shortened
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._views.places import Places, server_colours
from edgealloc._views.report import crowd
from edgealloc._views.report.canvas import ALARM, AMBER, INK, SHADES, Canvas
from edgealloc._views.report.mercator import arcs, corners, metres

_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7d6b2f"  # most Okabe and Ito's
_FAINT = "#6f7b87"
_WORST_POINTS = 100
_MOST_LINKS = 5000  # more would only paint the map grey

_Card = dict[str, Any]  # what the page says of a mark when the reader points at it


class Map:
    """`data` is for map.js, and `legend` has the text for each kind of mark that is drawn."""

    def __init__(self, places: Places) -> None:
        self._places, self._scene, self._canvas = places, places.scene, Canvas(places.box)
        self._spots = spots = metres(places.servers)
        distances = (np.hypot(*(spots - spot).T) for spot in spots[self._scene.is_used])
        self._colours = server_colours(self._scene, _COLOURS, distances)
        self.legend: dict[str, str] = {}
        self.shades = SHADES

        cards = self._draw_terminals() + self._draw_unserved()
        self._draw_paths()
        self._draw_servers()
        self._canvas.add_labels()
        self.credit = self._canvas.credit
        self.data = {
            "plot": json_item(self._canvas.plot),
            "home": corners(places.box),
            "detail": corners(self._canvas.detail),
            "servers": self._server_cards(),
            "terminals": cards,
        }

    def _draw_terminals(self) -> list[_Card]:
        """Returns a card for each served share that has a mark."""
        scene, canvas = self._scene, self._canvas
        servers, devices = scene.served.servers, scene.served.devices
        points = metres(self._places.terminals[scene.served.terminals])
        if len(points) <= crowd.MOST_DOTS:
            shown: Integers = np.argsort(-devices, kind="stable")  # the largest lie lowest
            sizes = crowd.diameters(devices[shown])
            canvas.add_dots(points[shown], servers[shown], sizes, self._colours[servers[shown]])
            area = ", its area by devices" if scene.counts_devices else ""
            self.legend["terminal"] = f"Terminal, in its server's colour{area}"
        else:
            density = crowd.density(points, devices)
            canvas.add_density(density, crowd.patches(points, servers))
            self._colours[scene.is_used] = "#009e73"
            low = f"{density.low:,} or fewer" if density.low > 1 else density.low
            shades = f"from {low} to {density.high:,}"
            self.legend["density"] = f"{scene.load_title} in a cell, {shades}"
            shown = scene.slowest(_WORST_POINTS)
            canvas.mark("worst", points[shown], "triangle", 8, AMBER, line_color=INK)
            self.legend["worst"] = f"The {len(shown)} slowest terminals"
        return [self._served_card(share, points[share]) for share in shown]

    def _draw_unserved(self) -> list[_Card]:
        unserved, noun = self._scene.unserved, self._scene.model.noun
        if not (count := len(unserved.terminals)):
            return []
        step = count // (crowd.MOST_DOTS // 2) + 1
        terminals, devices = unserved.terminals[::step], unserved.devices[::step]
        degrees = self._places.terminals[terminals]
        points = metres(degrees)
        self._canvas.mark("unserved", points, "x", 9, None, line_color="black", line_width=1.8)
        self.legend["unserved"] = "Unserved"
        if len(points) < count:
            self.legend["unserved"] += f" ({len(points):,} of {count:,} are drawn)"
        elif outside := (~self._places.box.holds(degrees)).sum():
            self.legend["unserved"] += f" ({outside:,} far out)"
        return [
            self._card(terminal, point, f"{counted(left, noun)} unserved")
            for terminal, point, left in zip(terminals, points, devices, strict=True)
        ]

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
            ("closed", "Closed site", scene.is_closed, "circle", 7, "white", _FAINT),
            ("idle", "Idle server", scene.is_idle, "square", min(side, 6), "white", _FAINT),
            ("standby", "Standby server", scene.is_standby, "plus", side + 2, "white", INK),
            ("server", "Server", scene.is_used, "square", side, self._colours[scene.is_used], INK),
            ("database", "Database", scene.is_database, "star", 26, "#f0e442", INK),
        ):
            if which.any():
                self._canvas.mark(name, self._spots[which], shape, size, fill, line_color=edge)
                self.legend[name] = text

    def _arcs(self, pairs: Integers) -> Floats:
        return arcs(self._places.servers[pairs], self._places.box)

    def _server_cards(self) -> list[_Card]:
        """map.js takes the figures from the table of servers. The higher rank gets its label."""
        scene = self._scene
        ranks = scene.load / (scene.load.max() + 1) + 2 * scene.is_database + scene.is_bottleneck
        return [
            {"name": scene.name(i), "x": x, "y": y, "rank": float(ranks[i]), "tags": scene.tags(i)}
            for i, (x, y) in enumerate(self._spots.tolist())
        ]

    def _served_card(self, share: int, point: Floats) -> _Card:
        scene, served = self._scene, self._scene.served
        text = f"{scene.scale(scene.delays[share])} to"
        if scene.counts_devices:
            text = f"{counted(served.devices[share], 'device')}, {text}"
        card = self._card(served.terminals[share], point, text)
        return card | {"server": int(served.servers[share])}

    def _card(self, terminal: int, point: Floats, text: str) -> _Card:
        name, (x, y) = shortened(self._scene.model.terminals[terminal]), point.round(1).tolist()
        return {"name": name, "x": x, "y": y, "text": text}
