"""The charts of delays: their spread, and the planning curves."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from edgealloc._base.units import Scale, scale_for
from edgealloc._model.problem import model_of
from edgealloc._planning.capacity import CapacityCurve
from edgealloc._planning.servers import ServerCurve
from edgealloc._views.plot import palette
from edgealloc._views.plot.lettering import literal
from edgealloc._views.scene import Scene

Curve: TypeAlias = CapacityCurve | ServerCurve

LEGEND: dict[str, Any] = {
    "fontsize": 8,
    "frameon": False,
    "handlelength": 1,
    "columnspacing": 0.8,
    "handletextpad": 0.4,
}


def draw_delays(scene: Scene, axes: Axes) -> None:
    delays, devices, scale = scene.delays, scene.served.devices, scene.scale
    bins = int(np.clip(math.sqrt(len(delays)), 10, 60))
    counts, edges = np.histogram(delays, bins, (0, scene.delay or 1), weights=devices)
    axes.stairs(counts, edges, fill=True, color="0.65")
    # The few with the largest delays matter most, and their bars may be too low to see.
    rare = ((edges[:-1] + edges[1:]) / 2)[(counts > 0) & (counts < counts.max() / 100)]
    axes.plot(rare, np.zeros(len(rare)), "|", color="0.4", ms=7)
    if (mean := scene.mean_delay) is not None:
        rough = scale_for(scene.model.unit, [scene.delay], digits=3)
        axes.axvline(mean, ymax=0.85, color="black", ls=":", label=literal(f"mean {rough(mean)}"))
    label = literal(f"delay {scale(scene.delay)}")
    axes.axvline(scene.delay, ymax=0.85, color=palette.BOTTLENECK, ls="-", label=label)
    axes.set(title="Spread of delays", ylabel=scene.load_title)
    axes.set_ylim(0, 1.25 * max(counts.max(), 1))  # with room for the legend
    _delays_along(axes.xaxis, "Terminal to server", scale)
    count_along(axes.yaxis, 5)
    axes.legend(loc="upper center", ncols=2, **LEGEND)


def draw_curve(curve: Curve, axes: Axes) -> None:
    by, quantity, lack = "capacity", "Capacity of each server", "too little"
    if isinstance(curve, ServerCurve):
        by, quantity, lack = "number of servers", "Servers, at most", "too few"
    points = np.array(sorted(curve), float).reshape(-1, 2)
    possible = points[:, 1] < math.inf
    axes.plot(*points[possible].T, "o-", color=palette.FULL, ms=5 if len(points) <= 40 else 2)
    if not possible.all():
        too_little = points[~possible, 0]
        axes.plot(
            too_little,
            np.full(len(too_little), 0.97),
            "x",
            color=palette.BOTTLENECK,
            label=lack,
            transform=axes.get_xaxis_transform(),
        )
        axes.legend(loc="lower left")
    # From zero, so that a small gain looks small, and with room on top for the crosses.
    top = 1.15 * points[possible, 1].max(initial=0) or 1
    axes.set(title=f"Optimal delay by {by}", xlabel=quantity, ylim=(0, top))
    _delays_along(axes.yaxis, "Delay", scale_for(model_of(curve._problem).unit, points[:, 1]))
    count_along(axes.xaxis, 7, "{:,.0f}".format)  # in full, since the range may be narrow
    axes.grid(alpha=0.3)


def brief(count: float) -> str:
    """As in "1,250", "12.5k" and "1.25M"."""
    rounded = float(f"{count:.3g}")
    for letter, size in ("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3):
        if count >= 1e4 and rounded >= size:
            return f"{rounded / size:,g}{letter}"
    return f"{count:,.0f}"


def count_along(axis: Axis, most_ticks: int, write: Callable[[float], str] = brief) -> None:
    locator = MaxNLocator(most_ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(lambda count, _: write(count)))


def _delays_along(axis: Axis, quantity: str, scale: Scale) -> None:
    """Label an axis in the scale's unit. Its data stay in the problem's, for those who add more."""
    axis.set_label_text(f"{quantity}, {literal(scale.unit)}" if scale.unit else quantity)
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda delay, _: f"{delay * scale.factor:,.12g}"))
