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
from edgealloc._views.places import Places
from edgealloc._views.plot import palette
from edgealloc._views.plot.backdrop import draw_backdrop, fitted
from edgealloc._views.plot.labels import Label, Labels
from edgealloc._views.plot.lettering import Lettering, fonts_for, literal
from edgealloc._views.plot.terminals import draw_terminals
from edgealloc._views.plot.unseen import tell_unseen
from edgealloc._views.routes import joined, paths
from edgealloc._views.towns import largest_towns

_MOST_NAMES = 40  # of open servers; with more, names would hide the map
_MOST_CANDIDATES = 15  # with more, the closed ones go unnamed
_MOST_TOWNS, _FEW_CLOSED = 300, 300
_STAR, _RING = 19, 17  # their widths, in points


def draw_map(places: Places, names: Lettering, axes: Axes) -> None:
    scene = places.scene
    places.frame(fitted(places.box, axes))
    in_use = places.servers[scene.is_needed]
    insets = draw_backdrop(places.box, np.vstack([in_use, places.bottleneck]), axes)
    colours, open_count = palette.colours(scene), (~scene.is_closed).sum()
    side = float(np.clip(40 / math.sqrt(open_count + 1), 3.5, 9))  # of a server, in points
    draw_terminals(places, colours, axes)
    _draw_closed(places, axes)
    _draw_servers(places, colours, side, axes)
    if scene.databases:
        _draw_databases(places, axes)
    if scene.bottleneck is not None:
        _draw_bottleneck(places, scene.bottleneck.kind, axes)
    labels = list(_labels(places, names, side))
    labels += _town_labels(places, labels)
    marks = np.vstack([in_use, *_along_bottleneck(places)])
    axes.add_artist(Labels(axes, labels, marks, side / 3, insets))
    if places.is_cropped:
        tell_unseen(places, names, axes)
    _draw_legend(axes)


def _draw_closed(places: Places, axes: Axes) -> None:
    """Under the terminals, and the fainter the more they are."""
    if count := len(sites := places.servers[~places.scene.exists]):
        are_few = count <= _FEW_CLOSED
        axes.scatter(
            sites[:, 0],
            sites[:, 1],
            s=14 if are_few else 1.5,
            facecolors="none" if are_few else "0.5",
            edgecolors="0.5",
            linewidths=0.6 if are_few else 0,
            alpha=0.7 if are_few else float(np.clip(3000 / count, 0.1, 0.4)),
            rasterized=not are_few,
            zorder=0.7,
            label="closed server",
        )


def _draw_servers(places: Places, colours: Floats, side: float, axes: Axes) -> None:
    scene = places.scene
    for label, which, marker, width, edge, zorder in (
        ("server", scene.is_used, "s", side, "black", 4),
        ("standby server", scene.is_standby, "P", 1.2 * side, "black", 4),
        ("idle server", scene.is_idle, "s", 0.85 * side, "0.35", 2.6),
    ):
        if which.any():
            axes.scatter(
                places.servers[which, 0],
                places.servers[which, 1],
                s=width**2,
                marker=marker,
                c=colours[which],
                edgecolors=edge,
                linewidths=min(width / 7, 1),
                zorder=zorder,
                label=label,
            )


def _draw_databases(places: Places, axes: Axes) -> None:
    for label, pairs, colour, width in (
        ("backbone", places.links, "0.55", 0.7),
        ("path from a database", places.feeds, "0.1", 1.5),
    ):
        if len(pairs):
            thinning = min(1, math.sqrt(15 / len(pairs)))  # many lines would hide the map
            alpha = 1 if len(places.links) else max(0.7 * thinning, 0.25)  # direct ones bunch
            axes.add_collection(
                LineCollection(
                    paths(places.servers[pairs], places.box),
                    colors=colour,
                    linewidths=max(width * thinning, 0.3),
                    alpha=alpha,
                    zorder=2,
                    label=label,
                )
            )
    sites = places.servers[places.scene.databases]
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


def _draw_bottleneck(places: Places, kind: str, axes: Axes) -> None:
    """A thick line, and a ring around the terminal or server that is so far away."""
    halo = [withStroke(linewidth=4.5, foreground="white")]
    line = joined(paths(pairwise(places.bottleneck), places.box))
    label, colour, far = f"bottleneck: {kind}", palette.BOTTLENECK, places.bottleneck[0]
    axes.plot(*line.T, c=colour, lw=2.5, path_effects=halo, zorder=3.8, label=label)
    axes.plot(*far, "o", c=colour, ms=_RING, mfc="none", mew=2, path_effects=halo, zorder=3.7)
    axes.plot(*far, "o", c=colour, ms=5, zorder=3.9)


def _along_bottleneck(places: Places) -> Iterator[Floats]:
    """Points on its line, so close together that a name which avoids them avoids the line."""
    for line in paths(pairwise(places.bottleneck), places.box):
        yield from np.linspace(line[:-1], line[1:], 5)


def _labels(places: Places, names: Lettering, side: float) -> Iterator[Label]:
    """The databases, the bottleneck's server, and the others if they are few, busiest first."""
    scene = places.scene
    widths = dict.fromkeys(scene.databases, float(_STAR))
    if scene.bottleneck is not None:
        is_ringed = (places.bottleneck[0] == places.servers[scene.bottleneck.server]).all()
        widths.setdefault(scene.bottleneck.server, _RING + 2 if is_ringed else side)
    vital = set(widths)
    everyone = np.ones_like(scene.is_closed)
    for group, most in (~scene.is_closed, _MOST_NAMES), (everyone, _MOST_CANDIDATES):
        if group.sum() <= most:
            for server in scene.busiest_first(group).tolist():
                widths.setdefault(server, side)
    for i, width in widths.items():
        yield Label(names[i], names.families, places.servers[i], width / 2, i in vital)


def _town_labels(places: Places, servers: list[Label]) -> list[Label]:
    """The largest towns. One that no font can spell, or that a server is named after, is blank."""
    towns = largest_towns(places.scene, _MOST_TOWNS)
    families, lacking = fonts_for("".join(towns.values()))
    named = {label.text.partition(" (")[0] for label in servers}
    labels = []
    for k, name in towns.items():
        text = literal(name) if lacking.isdisjoint(name) and literal(name) not in named else ""
        labels.append(Label(text, families, places.terminals[k], 1, is_vital=False, is_town=True))
    return labels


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
            handle.set_sizes([130 if handle.get_label() == "database" else 30])
        if handle is not None:
            handle.set_alpha(1)
