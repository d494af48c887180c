"""The map of an allocation, in plain longitude and latitude."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.sites import Sites
from edgealloc._views.plot.charts import BOTTLENECK, MOST_NAMES, colours, short

_MOST_DOTS = 60_000


def draw_map(allocation: Allocation, geography: Coordinates, axes: Axes) -> None:
    west = _western_edge(geography)

    def points(sites: Sites, which: Integers | slice) -> Floats:
        return np.column_stack([(sites.lon[which] - west) % 360 + west, sites.lat[which]])

    servers, palette = points(geography.servers, slice(None)), colours(allocation)
    served = np.flatnonzero(allocation.assignment >= 0)
    rng = np.random.default_rng(0)
    shown = rng.choice(served, min(len(served), _MOST_DOTS), replace=False)
    dots = points(geography.terminals, shown)
    axes.scatter(
        dots[:, 0],
        dots[:, 1],
        s=np.clip(500 / math.sqrt(len(shown) + 1), 4, 30),
        c=palette[allocation.assignment[shown]],
        linewidths=0,
        rasterized=len(shown) > 5000,
        label="terminal" if len(shown) == len(served) else f"{len(shown):,} of the terminals",
    )
    _draw_servers(allocation, servers, palette, axes)
    if allocation.problem._has_database:
        _draw_database(allocation, geography.links, servers, axes)

    if allocation.max_terminal_delay == allocation.delay and len(served):
        worst = np.nanargmax(allocation.terminal_delays, keepdims=True)
        ends = np.vstack(
            [points(geography.terminals, worst), servers[allocation.assignment[worst]]]
        )
        kind = "terminal to server"
    else:
        paths = allocation.problem.server_delay[allocation.database]
        ends = servers[
            [int(np.where(allocation.load > 0, paths, -1).argmax()), allocation.database]
        ]
        kind = "database to server"
    if len(served):
        style: dict[str, Any] = {
            "color": BOTTLENECK,
            "lw": 2,
            "marker": "o",
            "ms": 15,
            "mfc": "none",
            "mew": 2,
        }
        axes.plot(*ends.T, **style, markevery=[0], zorder=3, label=f"bottleneck: {kind}")

    # Outliers are drawn last and set no limits, or a few strays would shrink all the rest.
    if len(unserved := np.flatnonzero(allocation.assignment < 0)):
        limits = axes.dataLim.frozen()
        strays = points(geography.terminals, unserved[:: len(unserved) // _MOST_DOTS + 1])
        label = f"{len(unserved):,} unserved, on the map or off it"
        axes.scatter(
            strays[:, 0], strays[:, 1], s=18, marker="x", c="0.25", linewidths=0.8, label=label
        )
        axes.dataLim.set(limits)
        axes.autoscale_view()
    middle = math.radians(min(abs(axes.dataLim.intervaly.mean()), 80))
    axes.set_aspect(1 / math.cos(middle), adjustable="datalim")
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{round((x + 180) % 360 - 180, 6):.8g}")
    )
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{round(y, 6):.8g}"))
    axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=9, frameon=False)


def _draw_servers(allocation: Allocation, servers: Floats, palette: Floats, axes: Axes) -> None:
    few = len(servers) <= MOST_NAMES
    axes.scatter(
        servers[:, 0],
        servers[:, 1],
        s=90 if few else 25,
        marker="s",
        c=palette,
        edgecolors="black",
        zorder=4,
        label="server (white if idle)",
    )
    for i in (
        range(len(servers)) if few else [allocation.database] * allocation.problem._has_database
    ):
        axes.annotate(
            short(allocation.problem._servers[i]),
            (servers[i, 0], servers[i, 1]),
            (8, 7),
            textcoords="offset points",
            fontsize=9,
            path_effects=[withStroke(linewidth=3, foreground="white")],
            zorder=6,
            in_layout=False,
        )


def _draw_database(allocation: Allocation, links: Integers, servers: Floats, axes: Axes) -> None:
    database = allocation.database
    if not len(links):  # every path is direct, so show those in use
        links = np.array([(database, i) for i in allocation.application_servers], int).reshape(
            -1, 2
        )
    width = 1 if len(links) <= 100 else 0.3
    axes.add_collection(
        LineCollection(
            list(servers[links]), colors="0.2", linewidths=width, alpha=0.6, label="backbone"
        )
    )
    axes.scatter(
        servers[database, 0],
        servers[database, 1],
        s=380,
        marker="*",
        c="gold",
        edgecolors="black",
        zorder=5,
        label="database",
    )


def _western_edge(geography: Coordinates) -> float:
    """The middle of the widest gap between longitudes, so that the date line splits nothing."""
    sample = geography.terminals.lon[:: len(geography) // 10_000 + 1]
    around = np.sort(np.append(sample, geography.servers.lon) % 360)
    gaps = np.diff(around, append=around[0] + 360)
    return float(around[gaps.argmax()] + gaps.max() / 2) % 360 - 360
