"""The map of an allocation, in plain longitude and latitude."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patheffects import withStroke

from edgealloc._base.types import Floats
from edgealloc._model.allocation import closed_servers
from edgealloc._model.problem import model_of
from edgealloc._views.plot import palette
from edgealloc._views.plot.backdrop import draw_backdrop, fitted
from edgealloc._views.plot.labels import Label, Labels
from edgealloc._views.plot.lettering import Lettering
from edgealloc._views.plot.sheet import Bottleneck, Sheet
from edgealloc._views.plot.terminals import draw_terminals

_MOST_NAMES = 40  # of open servers; with more, names would hide the map
_MOST_CANDIDATES = 15  # with more, the closed ones go unnamed
_STAR, _RING = 19, 17  # their widths, in points


def draw_map(sheet: Sheet, names: Lettering, axes: Axes) -> None:
    sheet.frame(fitted(sheet.box, axes))
    allocation = sheet.allocation
    marks = [sheet.servers[allocation.load > 0]]
    marks += [] if sheet.bottleneck is None else [sheet.bottleneck.stops]
    insets = draw_backdrop(sheet.box, np.vstack(marks), axes)
    colours, is_open = palette.colours(allocation), ~closed_servers(allocation)
    side = float(np.clip(40 / math.sqrt(is_open.sum() + 1), 3.5, 9))  # of a server, in points
    draw_terminals(sheet, colours, axes)
    _draw_servers(sheet, colours, side, axes)
    if model_of(allocation.problem).has_database:
        _draw_databases(sheet, axes)
    if sheet.bottleneck is not None:
        _draw_bottleneck(sheet, sheet.bottleneck, axes)
    labels = _labels(sheet, names, side)
    axes.add_artist(Labels(axes, labels, sheet.servers[allocation.load > 0], side / 3, insets))
    _draw_legend(axes)


def _draw_servers(sheet: Sheet, colours: Floats, side: float, axes: Axes) -> None:
    is_used, is_closed = sheet.allocation.load > 0, closed_servers(sheet.allocation)
    small = min(0.7 * side, max(45 / math.sqrt(len(is_used)), 3))
    for label, which, marker, width, edge, zorder in (
        ("server", is_used, "s", side, "black", 4),
        ("idle server", ~is_used & ~is_closed, "s", 0.85 * side, "0.35", 2.6),
        ("closed server", is_closed, "o", small, "0.35", 2.5),
    ):
        if which.any():
            axes.scatter(
                sheet.servers[which, 0],
                sheet.servers[which, 1],
                s=width**2,
                marker=marker,
                c=colours[which],
                edgecolors=edge,
                linewidths=min(width / 7, 1),
                zorder=zorder,
                label=label,
            )


def _draw_databases(sheet: Sheet, axes: Axes) -> None:
    for label, pairs, colour, width in (
        ("backbone", sheet.links, "0.55", 0.7),
        ("path from a database", sheet.feeds(), "0.1", 1.5),
    ):
        if len(pairs):
            thinning = min(1, math.sqrt(15 / len(pairs)))  # many lines would hide the map
            axes.add_collection(
                LineCollection(
                    sheet.paths(sheet.servers[pairs]),
                    colors=colour,
                    linewidths=max(width * thinning, 0.3),
                    alpha=1 if len(sheet.links) else max(0.7 * thinning, 0.25),  # direct ones bunch
                    zorder=2,
                    label=label,
                )
            )
    sites = sheet.servers[sheet.allocation.databases]
    axes.scatter(
        sites[:, 0],
        sites[:, 1],
        s=_STAR**2,
        marker="*",
        c=palette.DATABASE,
        edgecolors="black",
        zorder=6,
        label="database",
    )


def _draw_bottleneck(sheet: Sheet, bottleneck: Bottleneck, axes: Axes) -> None:
    """A thick line, and a ring around the terminal or server that is so far away."""
    halo = [withStroke(linewidth=4.5, foreground="white")]
    gap = np.full((1, 2), np.nan)
    lines = [part for line in sheet.paths(pairwise(bottleneck.stops)) for part in (line, gap)]
    label = f"bottleneck: {bottleneck.kind}"
    colour = palette.BOTTLENECK
    axes.plot(*np.vstack(lines).T, c=colour, lw=2.5, path_effects=halo, zorder=3.8, label=label)
    far = bottleneck.stops[0]
    axes.plot(*far, "o", c=colour, ms=_RING, mfc="none", mew=2, path_effects=halo, zorder=3.7)
    axes.plot(*far, "o", c=colour, ms=5, zorder=3.9)


def _labels(sheet: Sheet, names: Lettering, side: float) -> Iterator[Label]:
    """The databases, the bottleneck's server, and the others if they are few, busiest first."""
    allocation, widths = sheet.allocation, {}
    if model_of(allocation.problem).has_database:
        widths = dict.fromkeys(allocation.databases.tolist(), float(_STAR))
    if (bottleneck := sheet.bottleneck) is not None:
        is_ringed = (bottleneck.stops[0] == sheet.servers[bottleneck.server]).all()
        widths.setdefault(bottleneck.server, _RING + 2 if is_ringed else side)
    vital = set(widths)
    is_closed = closed_servers(allocation)
    for group, most in (~is_closed, _MOST_NAMES), (np.ones_like(is_closed), _MOST_CANDIDATES):
        if group.sum() <= most:
            servers = np.flatnonzero(group)
            for server in servers[np.argsort(-allocation.load[servers], kind="stable")].tolist():
                widths.setdefault(server, side)
    for server, width in widths.items():
        yield Label(
            names[server], names.families, sheet.servers[server], width / 2, server in vital
        )


def _draw_legend(axes: Axes) -> None:
    inches = axes.bbox.width / axes.figure.dpi
    legend = axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(int(inches / 1.7), 1),
        fontsize=8,
        frameon=False,
        borderaxespad=0.2,
        columnspacing=1.2,
    )
    for handle in legend.legend_handles:  # at one size, however large or faint on the map
        if isinstance(handle, PathCollection):
            handle.set_sizes([{"database": 130}.get(str(handle.get_label()), 30)])
        if handle is not None:
            handle.set_alpha(1)
