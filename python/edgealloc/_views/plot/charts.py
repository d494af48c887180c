"""The charts of delays: their spread, and the planning curves."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from edgealloc._base.units import scale_for
from edgealloc._views.curves import CurveScene, Variable
from edgealloc._views.plot import palette
from edgealloc._views.plot.lettering import literal
from edgealloc._views.scene import Scene

_STEPS = [1, 2, 5, 10]  # between ticks, times a power of ten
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
    title = "Spread of delays in normal running" if scene.model.survive else "Spread of delays"
    axes.set(title=title, ylabel=scene.load_title)
    axes.set_ylim(0, 1.25 * max(counts.max(), 1))  # with room for the legend
    _mark_along(axes.xaxis, Variable("Terminal to server", delays, scale))
    count_along(axes.yaxis, 5)
    axes.legend(loc="upper center", ncols=2, **LEGEND)


def draw_curve(curve: CurveScene, axes: Axes) -> None:
    x, y = curve.given.values, curve.found.values
    possible = y < math.inf
    size, style = 5 if len(x) <= 40 else 2, "steps-post" if curve.is_stepped else "default"
    axes.plot(x[possible], y[possible], "o-", color=palette.FULL, ms=size, drawstyle=style)
    if len(lacking := x[~possible]):
        heights, frame = np.full(len(lacking), 0.97), axes.get_xaxis_transform()
        axes.plot(lacking, heights, "x", c=palette.BOTTLENECK, label=curve.lack, transform=frame)
    if curve.unlimited is not None:
        axes.axhline(curve.unlimited, color="black", ls=":", label="with any delay")
    if len(lacking) or curve.unlimited is not None:
        axes.legend(loc="lower left")
    # From zero, so that a small gain looks small, and with room on top for the crosses.
    axes.set(title=curve.title, ylim=(0, 1.15 * y[possible].max(initial=curve.unlimited or 0) or 1))
    _mark_along(axes.xaxis, curve.given)
    _mark_along(axes.yaxis, curve.found)
    axes.grid(alpha=0.3)


def brief(count: float) -> str:
    """As in "1,250", "12.5k" and "1.25M"."""
    rounded = float(f"{count:.3g}")
    for letter, size in ("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3):
        if count >= 1e4 and rounded >= size:
            return f"{rounded / size:,g}{letter}"
    return f"{count:,.0f}"


def count_along(axis: Axis, most_ticks: int) -> None:
    axis.set_major_locator(MaxNLocator(most_ticks, integer=True, steps=_STEPS, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda count, _: brief(count)))


def _mark_along(axis: Axis, variable: Variable) -> None:
    """Delays are marked in the scale's unit, but stay in the problem's for those who add more."""
    label, scale = variable.label, variable.scale
    axis.set_label_text(f"{label}, {literal(scale.unit)}" if scale and scale.unit else label)
    if scale is None and (variable.values == variable.values.round()).all():
        count_along(axis, 7 if variable.values.max(initial=0) < 1e7 else 4)
        axis.set_major_formatter("{x:,.0f}")  # in full, since the range may be narrow
    else:
        factor = scale.factor if scale else 1
        axis.set_major_locator(MaxNLocator(6, steps=_STEPS))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value * factor:,.12g}"))
