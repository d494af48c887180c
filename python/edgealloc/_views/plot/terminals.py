"""The terminals on a map: served, split and unserved."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, splits_of
from edgealloc._model.problem import model_of
from edgealloc._views.plot.sheet import Sheet

_MOST_DOTS = 40_000
_WORST_DOTS = 30  # those of the largest delays, which a sample must not lose
_MOST_VECTORS = 5000  # more dots become an image within an SVG or a PDF
_MOST_SPOKES = 1200
_DOT_AREAS = 2, 600  # the least that shows, and the most, in square points


def draw_terminals(sheet: Sheet, colours: Floats, axes: Axes) -> None:
    allocation = sheet.allocation
    served = np.flatnonzero(allocation.assignment >= 0)
    if len(served):
        shown = _sample(allocation, served)
        dots, servers = sheet.terminals[shown], allocation.assignment[shown]
        label = "terminal" if len(shown) == len(served) else f"{len(shown):,} of the terminals"
        axes.scatter(
            dots[:, 0],
            dots[:, 1],
            s=_areas(allocation.problem.demand[shown]),
            c=colours[servers],
            alpha=0.8 if len(shown) <= _MOST_VECTORS else 0.5,  # the land should show through
            linewidths=0,
            rasterized=len(shown) > _MOST_VECTORS,
            label=label + ", area by devices" * (model_of(allocation.problem).demand is not None),
        )
        if len(served) <= _MOST_SPOKES:
            _draw_spokes(sheet, dots, servers, colours, axes)
    if splits_of(allocation) is not None:
        _draw_splits(sheet, splits_of(allocation), axes)
    _draw_unserved(sheet, axes)


def _sample(allocation: Allocation, served: Integers) -> Integers:
    """The terminals to show. Those with the most devices are among them, and lie lowest."""
    shown = np.random.default_rng(0).permutation(served)
    if len(shown) > _MOST_DOTS:
        demand, is_kept = allocation.problem.demand[shown], np.zeros(len(shown), bool)
        is_kept[np.argpartition(-allocation.terminal_delays[shown], _WORST_DOTS)[:_WORST_DOTS]] = (
            True
        )
        shown = shown[np.lexsort((-demand, ~is_kept))[:_MOST_DOTS]]
    return shown[np.argsort(-allocation.problem.demand[shown], kind="stable")]


def _areas(devices: Integers) -> Floats:
    usual, (least, most) = np.clip(400 / math.sqrt(len(devices)), 2, 30), _DOT_AREAS
    areas: Floats = devices * min(usual / devices.mean(), most / devices.max())
    return areas.clip(least)


def _draw_spokes(
    sheet: Sheet, dots: Floats, servers: Integers, colours: Floats, axes: Axes
) -> None:
    """A faint line from each terminal to its server, since colours alone repeat."""
    spokes = [sheet.paths([leg]) for leg in zip(dots, sheet.servers[servers], strict=True)]
    lines = [line for spoke in spokes for line in spoke]
    shades = np.repeat(colours[servers], list(map(len, spokes)), axis=0)
    axes.add_collection(LineCollection(lines, colors=shades, linewidths=0.5, alpha=0.3, zorder=0.9))


def _draw_splits(sheet: Sheet, splits: Integers, axes: Axes) -> None:
    legs = zip(sheet.terminals[splits[:, 0]], sheet.servers[splits[:, 1]], strict=True)
    axes.add_collection(
        LineCollection(sheet.paths(legs), colors="black", linestyles=":", linewidths=1, zorder=3)
    )
    points = sheet.terminals[np.unique(splits[:, 0])]
    label = "split terminal, to its servers"
    axes.plot(*points.T, "D", ms=4, color="black", mfc="white", zorder=4.5, label=label)


def _draw_unserved(sheet: Sheet, axes: Axes) -> None:
    terminals, servers, devices = sheet.shares
    is_unserved = (servers < 0) & (devices > 0)
    if not is_unserved.any():
        return
    points, devices = sheet.terminals[terminals[is_unserved]], devices[is_unserved]
    is_inside = sheet.box.holds(points)
    label = counted(int(devices.sum()), f"unserved {model_of(sheet.allocation.problem).noun}")
    if not is_inside.all():
        label += f", {devices[~is_inside].sum():,} off the map"
    points = points[is_inside][:: is_inside.sum() // _MOST_VECTORS + 1]
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=26 if len(points) <= 200 else 8,
        marker="x",
        c="black",
        linewidths=1.2 if len(points) <= 200 else 0.6,
        path_effects=[withStroke(linewidth=2.5, foreground="white")] * (len(points) <= 200),
        zorder=3.5,
        label=label,
    )
