"""The terminals on a map: served, split and unserved."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation
from edgealloc._views.places import Places, dot_areas
from edgealloc._views.routes import paths

_MOST_DOTS = 40_000
_WORST_DOTS = 30  # those of the largest delays, which a sample must not lose
_MOST_VECTORS = 5000  # more dots become an image within an SVG or a PDF
_MOST_SPOKES = 1200


def draw_terminals(places: Places, colours: Floats, axes: Axes) -> None:
    scene = places.scene
    if len(scene.served.terminals):
        _draw_served(places, colours, axes)
    if len(scene.split.terminals):
        _draw_splits(places, axes)
    if len(scene.unserved.terminals):
        _draw_unserved(places, axes)


def _draw_served(places: Places, colours: Floats, axes: Axes) -> None:
    """A dot for each terminal, in the colour of the server that takes most of it."""
    allocation = places.scene.allocation
    served = np.flatnonzero(allocation.assignment >= 0)
    shown = _sample(allocation, served)
    dots, servers = places.terminals[shown], allocation.assignment[shown]
    label = "terminal" if len(shown) == len(served) else f"{len(shown):,} of the terminals"
    usual = np.clip(400 / math.sqrt(len(shown)), 2, 30)  # in square points
    axes.scatter(
        dots[:, 0],
        dots[:, 1],
        s=dot_areas(allocation.problem.demand[shown], usual=usual, least=2, most=600),
        c=colours[servers],
        alpha=0.8 if len(shown) <= _MOST_VECTORS else 0.5,  # the land should show through
        linewidths=0,
        rasterized=len(shown) > _MOST_VECTORS,
        label=f"{label}, area by devices" if places.scene.counts_devices else label,
    )
    if len(served) <= _MOST_SPOKES:
        _draw_spokes(places, dots, servers, colours, axes)


def _sample(allocation: Allocation, served: Integers) -> Integers:
    """The terminals to show. Those with the most devices are among them, and lie lowest."""
    shown, demand = np.random.default_rng(0).permutation(served), allocation.problem.demand
    if len(shown) > _MOST_DOTS:
        worst = np.argpartition(-allocation.terminal_delays[shown], _WORST_DOTS)[:_WORST_DOTS]
        is_worst = np.zeros(len(shown), bool)
        is_worst[worst] = True
        shown = shown[np.lexsort((-demand[shown], ~is_worst))[:_MOST_DOTS]]
    return shown[np.argsort(-demand[shown], kind="stable")]


def _draw_spokes(
    places: Places, dots: Floats, servers: Integers, colours: Floats, axes: Axes
) -> None:
    """A faint line from each terminal to its server, since colours alone repeat."""
    spokes = [paths([leg], places.box) for leg in zip(dots, places.servers[servers], strict=True)]
    lines = [line for spoke in spokes for line in spoke]
    shades = np.repeat(colours[servers], list(map(len, spokes)), axis=0)
    axes.add_collection(LineCollection(lines, colors=shades, linewidths=0.5, alpha=0.3, zorder=0.9))


def _draw_splits(places: Places, axes: Axes) -> None:
    split = places.scene.split
    legs = zip(places.terminals[split.terminals], places.servers[split.servers], strict=True)
    lines = paths(legs, places.box)
    axes.add_collection(LineCollection(lines, colors="k", linestyles=":", linewidths=1, zorder=3))
    points = places.terminals[np.unique(split.terminals)]
    label = "split terminal, to its servers"
    axes.plot(*points.T, "D", ms=4, color="black", mfc="white", zorder=4.5, label=label)


def _draw_unserved(places: Places, axes: Axes) -> None:
    scene = places.scene
    points, devices = places.terminals[scene.unserved.terminals], scene.unserved.devices
    is_inside = places.box.holds(points)
    label = counted(int(devices.sum()), f"unserved {scene.model.noun}")
    if not is_inside.all():
        label += f", {devices[~is_inside].sum():,} off the map"
    points = points[is_inside][:: is_inside.sum() // _MOST_VECTORS + 1]
    are_few = len(points) <= 200
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=26 if are_few else 8,
        marker="x",
        c="black",
        linewidths=1.2 if are_few else 0.6,
        path_effects=[withStroke(linewidth=2.5, foreground="white")] if are_few else [],
        zorder=3.5,
        label=label,
    )
