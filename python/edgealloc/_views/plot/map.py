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
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc._views.plot.charts import BOTTLENECK, MOST_NAMES, colours, short

_MOST_DOTS = 60_000
_DOT_AREAS = 1, 600  # the least that shows, and the most, in square points


def draw_map(allocation: Allocation, geography: Coordinates, axes: Axes) -> None:
    west = _western_edge(geography)

    def points(sites: Sites, which: Integers | slice) -> Floats:
        return np.column_stack([(sites.lon[which] - west) % 360 + west, sites.lat[which]])

    servers, palette = points(geography.servers, slice(None)), colours(allocation)
    shares = allocation._shares()
    served = np.flatnonzero(allocation.assignment >= 0)
    shown, areas = _dots(allocation.problem, served)
    dots = points(geography.terminals, shown)
    label = "terminal" if len(shown) == len(served) else f"{len(shown):,} of the terminals"
    axes.scatter(
        dots[:, 0],
        dots[:, 1],
        s=areas,
        c=palette[allocation.assignment[shown]],
        linewidths=0,
        rasterized=len(shown) > 5000,
        label=label + ", area by devices" * (allocation.problem._demand is not None),
    )
    if (splits := allocation._splits) is not None:
        _draw_splits(points(geography.terminals, splits[:, 0]), servers[splits[:, 1]], axes)
    _draw_servers(allocation, servers, palette, axes)
    if allocation.problem._has_database:
        _draw_database(allocation, geography.links, servers, axes)

    if allocation.max_terminal_delay == allocation.delay and len(served):
        worst = np.nanargmax(allocation._share_delays(shares), keepdims=True)
        ends = np.vstack(
            [points(geography.terminals, shares.terminals[worst]), servers[shares.servers[worst]]]
        )
        kind = "terminal to server"
    else:
        paths = allocation.problem._feed(allocation.databases)
        farthest = int(np.where(allocation.load > 0, paths, -1).argmax())
        ends = servers[[farthest, allocation._feeders()[farthest]]]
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
    if len(unserved := shares.terminals[(shares.servers < 0) & (shares.devices > 0)]):
        limits = axes.dataLim.frozen()
        strays = points(geography.terminals, unserved[:: len(unserved) // _MOST_DOTS + 1])
        left_out = allocation.problem._devices - allocation.load.sum()
        label = f"{left_out:,} unserved, on the map or off it"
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


def _dots(problem: Problem, served: Integers) -> tuple[Integers, Floats]:
    """The terminals to show and their areas. The largest are always shown, and lie lowest."""
    shown = np.random.default_rng(0).permutation(served)
    if problem._demand is not None:
        shown = shown[np.argsort(-problem.demand[shown], kind="stable")]
    shown = shown[:_MOST_DOTS]
    if not len(shown):
        return shown, np.empty(0)
    devices, usual = problem.demand[shown], np.clip(500 / math.sqrt(len(shown) + 1), 4, 30)
    least, most = _DOT_AREAS
    return shown, np.maximum(devices * min(usual / devices.mean(), most / devices.max()), least)


def _draw_splits(terminals: Floats, servers: Floats, axes: Axes) -> None:
    """A line for each share of a split terminal."""
    gaps = np.full_like(terminals, np.nan)
    axes.plot(
        *np.hstack([terminals, servers, gaps]).reshape(-1, 2).T,
        color="black",
        ls=":",
        lw=1,
        marker="D",
        ms=5,
        mfc="white",
        markevery=3,
        zorder=3,
        label="split terminal, to its servers",
    )


def _draw_servers(allocation: Allocation, servers: Floats, palette: Floats, axes: Axes) -> None:
    is_closed = allocation._is_closed()
    shown = np.flatnonzero(~is_closed)
    few = len(shown) <= MOST_NAMES
    axes.scatter(
        servers[shown, 0],
        servers[shown, 1],
        s=90 if few else 25,
        marker="s",
        c=palette[shown],
        edgecolors="black",
        zorder=4,
        label="server (white if idle)",
    )
    if is_closed.any():
        axes.scatter(
            servers[is_closed, 0],
            servers[is_closed, 1],
            s=45 if len(servers) <= MOST_NAMES else 16,
            facecolors="none",
            edgecolors="0.3",
            linewidths=0.8,
            zorder=2,
            label="closed server",
        )
    named = set(shown.tolist() if few else [])
    if allocation.problem._has_database:
        named.update(allocation.databases.tolist())
    for i in sorted(named):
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
    sites, used = allocation.databases, allocation.application_servers
    feeds = np.column_stack([allocation._feeders()[used], used])
    if not len(links):  # every path is direct, so show those in use
        links = feeds
    elif allocation._copies:  # the links alone do not tell which copy feeds a server
        axes.add_collection(
            LineCollection(
                list(servers[feeds]), colors="darkgoldenrod", linestyles="--", label="nearest copy"
            )
        )
    width = 1 if len(links) <= 100 else 0.3
    axes.add_collection(
        LineCollection(
            list(servers[links]), colors="0.2", linewidths=width, alpha=0.6, label="backbone"
        )
    )
    axes.scatter(
        servers[sites, 0],
        servers[sites, 1],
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
