"""The panels that need no coordinates."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from edgealloc._base.types import Floats
from edgealloc._base.wording import amount, escaped
from edgealloc._model.allocation import Allocation
from edgealloc._planning.capacity import CapacityCurve
from edgealloc._planning.servers import ServerCurve

Curve: TypeAlias = CapacityCurve | ServerCurve

MOST_NAMES = 30  # more would overlap
BOTTLENECK = "#d00000"

# The strong shades first, and no grey or plain red, which stand for other things.
_SHADES = colormaps["tab20"](np.array([0, 2, 4, 8, 10, 12, 16, 18, 1, 3, 5, 7, 9, 11, 17, 19]))


def colours(allocation: Allocation) -> Floats:
    """A colour for each server: white for an idle one."""
    table = np.ones((len(allocation.load), 4))
    used = allocation.application_servers
    table[used] = _SHADES[np.arange(len(used)) % len(_SHADES)]
    return table


def literal(text: str) -> str:
    """The user's text, so that Matplotlib finds no formula in it whenever it comes to draw it."""
    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


def short(name: str, most: int = 22) -> str:
    """A name as a label."""
    name = escaped(" ".join(name.split()))
    return literal(name if len(name) <= most else name[: most - 1] + "…")


def draw_loads(allocation: Allocation, axes: Axes) -> None:
    problem, shown = allocation.problem, np.flatnonzero(~allocation._is_closed())
    load = allocation.load[shown]
    # A capacity far above every load would flatten the bars.
    widest = 2.5 * max(int(load.max(initial=0)), 1)
    capacity = np.minimum(problem.capacity[shown], widest)
    longest = capacity.max(initial=0)
    if len(load) <= MOST_NAMES:
        places = np.arange(len(load))
        axes.barh(places, capacity, color="0.9", label="capacity")
        axes.barh(places, load, color=colours(allocation)[shown])
        names = [short(problem._servers[i]) for i in shown]
        axes.set_yticks(places, names, fontsize=9 if len(load) <= 16 else 6.5)
    else:
        order, edges = np.argsort(-load, kind="stable"), np.arange(len(load) + 1)
        for values, colour in (capacity, "0.9"), (load, "C0"):
            axes.stairs(values[order], edges, fill=True, color=colour, orientation="horizontal")
        axes.set_ylabel("Servers, fullest first")
    axes.invert_yaxis()
    axes.margins(y=0.01)
    axes.set(
        title="Load, and capacity in grey",
        xlabel=_counted_in(allocation),
        xlim=(0, longest or 1),
    )
    ticks = 4 if longest < 1e7 else 2  # long numbers would overlap
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def draw_delays(allocation: Allocation, axes: Axes) -> None:
    unit, shares = allocation.problem._unit, allocation._shares()
    served = shares.servers >= 0
    delays, devices = allocation._share_delays(shares)[served], shares.devices[served]
    bins = int(np.clip(math.sqrt(len(delays)), 10, 60))
    histogram = np.histogram(delays, bins, (0, allocation.delay or 1), weights=devices)
    axes.stairs(*histogram, fill=True, color="0.65")
    if len(delays):
        mean = np.average(delays, weights=devices)
        axes.axvline(mean, color="black", ls=":", label=literal(f"mean {amount(mean, unit, 3)}"))
    axes.axvline(
        allocation.delay,
        color=BOTTLENECK,
        label=literal(f"delay {amount(allocation.delay, unit, 3)}"),
    )
    axes.set(
        title="Spread of delays",
        xlabel=_labelled("Terminal to server", unit),
        ylabel=_counted_in(allocation),
    )
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.margins(y=0.3)
    axes.legend(loc="upper center", ncols=2, fontsize=9, framealpha=1, edgecolor="white")


def draw_curve(curve: Curve, axes: Axes) -> None:
    by, scale, lack = "capacity", "Capacity of each server", "too little"
    if isinstance(curve, ServerCurve):
        by, scale, lack = "number of servers", "Servers, at most", "too few"
    points = np.array(sorted(curve), float).reshape(-1, 2)
    possible = points[:, 1] < math.inf
    axes.plot(*points[possible].T, "o-")
    if not possible.all():
        too_little = points[~possible, 0]
        axes.plot(
            too_little,
            np.full(len(too_little), 0.97),
            "x",
            color=BOTTLENECK,
            label=lack,
            transform=axes.get_xaxis_transform(),
        )
        axes.legend()
    axes.set(
        title=f"Optimal delay by {by}",
        xlabel=scale,
        ylabel=_labelled("Delay", curve._problem._unit),
    )
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.grid(alpha=0.3)


def _counted_in(allocation: Allocation) -> str:
    return f"{allocation.problem._noun.title()}s"


def _labelled(quantity: str, unit: str | None) -> str:
    return f"{quantity}, {literal(unit)}" if unit else quantity
