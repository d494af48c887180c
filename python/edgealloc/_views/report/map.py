"""The map, as layers for Bokeh to draw. Names never pass through Bokeh's markup: see map.js."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.embed import json_item

from edgealloc._base.shortening import shortened
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of
from edgealloc._views.extent import extent_of
from edgealloc._views.report import crowd, tables
from edgealloc._views.report.canvas import ALARM, AMBER, INK, SHADES, Canvas
from edgealloc._views.report.facts import Facts
from edgealloc._views.report.mercator import arcs, corners, degrees, metres
from edgealloc._views.routes import feeding_routes

_FAINT = "#6f7b87"
_WORST_POINTS = 100
_MOST_LINKS = 5000  # more would only paint the map grey


class Map:
    """`data` is for map.js, and `legend` has the text for each kind of mark that is drawn."""

    def __init__(self, facts: Facts, geography: Coordinates) -> None:
        self._facts, self._sites = facts, geography.terminals
        self._servers = degrees(geography.servers)
        self._served = degrees(self._sites, facts.served.terminals)
        # Unserved terminals and idle sites set no limits, or a few strays would shrink the rest.
        matters = (facts.allocation.load > 0) | facts.is_database
        framed = np.vstack([self._served, self._servers[matters | ~matters.any()]])
        self._box = extent_of(*framed.T).padded(0.05)
        self._spots = metres(self._servers, self._box)
        self._colours = np.array(crowd.colours(self._spots, facts.allocation.application_servers))
        self._canvas = Canvas(self._box)
        self.legend: dict[str, str] = {}
        self.shades: tuple[str, ...] = ()

        named = self._draw_terminals()
        unserved = self._draw_unserved()
        self._draw_paths(geography.links)
        self._draw_servers()
        self._canvas.add_labels()
        self.credit = self._canvas.credit
        self.data = {
            "plot": json_item(self._canvas.plot),
            "home": corners(self._box),
            "detail": corners(self._canvas.detail),
            "servers": self._server_cards(),
            "terminals": self._terminal_cards(named) + unserved,
        }

    def _draw_terminals(self) -> Integers:
        """Returns the served shares that have a dot."""
        facts, canvas = self._facts, self._canvas
        _, servers, devices = facts.served
        points = metres(self._served, self._box)
        if len(points) <= crowd.MOST_DOTS:
            order = np.argsort(-devices, kind="stable")  # the largest lie lowest
            sizes = crowd.diameters(devices[order])
            canvas.add_dots(points[order], servers[order], sizes, self._colours[servers[order]])
            area = ", its area by devices" * (model_of(facts.problem).demand is not None)
            self.legend["terminal"] = f"Terminal, in its server's colour{area}"
            return order
        density = crowd.density(points, devices)
        canvas.add_density(density, crowd.patches(points, servers))
        self._colours[facts.allocation.application_servers] = "#009e73"
        self.shades = SHADES
        shades = f"{density.low:,}{' or fewer' * (density.low > 1)} to {density.high:,}"
        self.legend["density"] = f"{model_of(facts.problem).noun.title()}s in a cell, from {shades}"
        worst = facts.slowest(_WORST_POINTS)
        canvas.mark("worst", points[worst], "triangle", 8, AMBER, line_color=INK)
        self.legend["worst"] = f"The {len(worst)} slowest terminals"
        return worst

    def _draw_unserved(self) -> list[dict[str, Any]]:
        terminals, _, devices = self._facts.unserved
        if not len(terminals):
            return []
        every = slice(None, None, len(terminals) // (crowd.MOST_DOTS // 2) + 1)
        places = degrees(self._sites, terminals[every])
        places[:, 0] = self._box.unwrapped(places[:, 0])
        points = metres(places)
        self._canvas.mark("unserved", points, "x", 9, None, line_color="black", line_width=1.8)
        outside = int((~self._box.holds(places)).sum())
        if len(points) < len(terminals):
            remark = f" ({len(points):,} of {len(terminals):,} are drawn)"
        else:
            remark = f" ({outside:,} far out)" * bool(outside)
        self.legend["unserved"] = f"Unserved{remark}"
        return [
            self._card(k, point, f"{counted(count, model_of(self._facts.problem).noun)} unserved")
            for k, point, count in zip(terminals[every], points, devices[every], strict=True)
        ]

    def _draw_paths(self, links: Integers) -> None:
        facts, canvas, server = self._facts, self._canvas, self._facts.worst_server
        routes = feeding_routes(facts.allocation, links)
        if model_of(facts.problem).has_database:
            if 0 < len(links) <= _MOST_LINKS:
                canvas.line("links", self._arcs(links), "#8b95a1", 1, line_dash="dotted")
                self.legend["link"] = "Backbone link"
            if hops := sorted(
                {hop for route in routes.values() for hop in pairwise(route) if hop[0] != hop[1]}
            ):
                # The more paths, the fainter each, or they would hide the terminals.
                width, alpha = 1.5 if len(hops) <= 20 else 0.7, min(max(25 / len(hops), 0.07), 0.7)
                canvas.line("paths", self._arcs(hops), INK, width, line_alpha=alpha)
                self.legend["path"] = "Path from the database"
        if server is None:
            return
        if facts.worst_share is None:
            path, end = self._arcs(list(pairwise(routes[server]))), self._servers[[server]]
        else:
            end = self._served[[facts.worst_share]]
            path = arcs(end, self._servers[[server]], self._box)
        canvas.line("halo", path, "white", 7)
        canvas.line("bottleneck", path, ALARM, 3.5)
        canvas.mark(
            "ring", metres(end, self._box), "circle", 24, None, line_color=ALARM, line_width=3
        )
        self.legend["bottleneck"] = "Bottleneck"

    def _draw_servers(self) -> None:
        facts, is_used = self._facts, self._facts.allocation.load > 0
        side = 12 if is_used.sum() <= 40 else 8 if is_used.sum() <= 300 else 5
        kinds = [
            ("closed", "Closed site", facts.is_closed, "circle", 7, "white"),
            ("idle", "Idle server", ~is_used & ~facts.is_closed, "square", min(side, 6), "white"),
            ("server", "Server", is_used, "square", side, self._colours[is_used]),
            ("database", "Database", facts.is_database, "star", 26, "#f0e442"),
        ]
        for name, text, which, shape, size, fill in kinds:
            if which.any():
                edge = {"closed": _FAINT, "idle": _FAINT}.get(name, INK)
                self._canvas.mark(name, self._spots[which], shape, size, fill, line_color=edge)
                self.legend[name] = text

    def _arcs(self, pairs: Integers | list[tuple[int, int]]) -> Floats:
        starts, ends = self._servers[np.reshape(pairs, (-1, 2)).astype(np.intp).T]
        return arcs(starts, ends, self._box)

    def _server_cards(self) -> list[dict[str, Any]]:
        """map.js takes the figures from the table of servers. The higher rank gets its label."""
        facts, load = self._facts, self._facts.allocation.load
        ranks = load / (load.max() + 1) + 2 * facts.is_database
        if facts.worst_server is not None:
            ranks[facts.worst_server] += 1
        return [
            {"name": facts.server(i), "x": x, "y": y, "rank": rank, "tags": tables.tags(facts, i)}
            for i, ((x, y), rank) in enumerate(
                zip(self._spots.tolist(), ranks.tolist(), strict=True)
            )
        ]

    def _terminal_cards(self, shares: Integers) -> list[dict[str, Any]]:
        facts, cards = self._facts, []
        for k, point in zip(shares, metres(self._served[shares], self._box), strict=True):
            terminal, server, devices = (int(column[k]) for column in facts.served)
            count = f"{counted(devices, 'device')}, " * (model_of(facts.problem).demand is not None)
            text = f"{count}{facts.scale(facts.delays[k])} to"
            cards.append(self._card(terminal, point, text) | {"server": server})
        return cards

    def _card(self, terminal: int, point: Floats, text: str) -> dict[str, Any]:
        x, y = point.round(1).tolist()
        return {
            "name": shortened(model_of(self._facts.problem).terminals[terminal]),
            "x": x,
            "y": y,
            "text": text,
        }
