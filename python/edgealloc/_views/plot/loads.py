"""The chart of the servers' loads."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, closed_servers
from edgealloc._views.plot import palette
from edgealloc._views.plot.charts import LEGEND, brief, count_along, counted_in
from edgealloc._views.plot.lettering import Lettering

_MOST_BARS = 25  # the names of more would overlap
_LEAST_ROWS = 4  # so that a few bars are not blocks
_HEADROOM = 2.5  # times the largest load; a capacity far above that would flatten the bars


def draw_loads(allocation: Allocation, names: Lettering, axes: Axes) -> None:
    """A bar for each open server, or the outline of all the bars where there are many."""
    servers = np.flatnonzero(~closed_servers(allocation))
    load, capacity = allocation.load[servers], allocation.problem.capacity[servers]
    busiest = max(int(load.max(initial=0)), 1)
    reach = min(capacity[capacity < math.inf].max(initial=busiest), _HEADROOM * busiest)
    if len(servers) <= _MOST_BARS:
        _draw_bars(allocation, servers, names, axes)
        axes.set(
            title="Load" + ", and capacity in grey" * bool(_limited(capacity).any()),
            xlabel=counted_in(allocation),
            xlim=(0, reach),
        )
        count_along(axes.xaxis, 4)
    else:
        _draw_profile(load, capacity, reach, axes)
        axes.set(
            title=f"Load of {counted(len(servers), 'server')}",
            ylabel=counted_in(allocation),
            ylim=(0, 1.25 * reach),  # with room for the legend
        )
        count_along(axes.yaxis, 5)


def _draw_bars(allocation: Allocation, servers: Integers, names: Lettering, axes: Axes) -> None:
    servers = servers[np.argsort(-allocation.load[servers], kind="stable")]
    load, capacity = allocation.load[servers], allocation.problem.capacity[servers]
    rows, size = np.arange(len(servers)), 9 if len(servers) <= 14 else 7
    axes.barh(rows, _limited(capacity), color=palette.CAPACITY, label="capacity")
    axes.barh(rows, load, color=palette.colours(allocation)[servers])
    axes.set_yticks(rows, [names[i] for i in servers], fontsize=size, family=names.families)
    axes.set_ylim(max(len(servers), _LEAST_ROWS) - 0.4, -0.6)
    for row, held, most in zip(rows.tolist(), load, capacity, strict=True):
        axes.annotate(
            _in_words(held, most),
            (1, row),
            (4, 0),
            xycoords=axes.get_yaxis_transform(),
            textcoords="offset points",
            va="center",
            fontsize=size - 1,
            weight="bold" if 0 < held == most else "normal",
        )


def _in_words(load: int, capacity: float) -> str:
    if 0 < load == capacity:
        return f"{brief(load)}, full"
    return brief(load) if capacity == math.inf else f"{brief(load)} of {brief(capacity)}"


def _draw_profile(load: Integers, capacity: Floats, reach: float, axes: Axes) -> None:
    order = np.lexsort((-capacity, -load, (load < capacity) | (load == 0)))
    load, capacity, edges = load[order], capacity[order], np.arange(len(load) + 1)
    full, used = int(((load == capacity) & (load > 0)).sum()), int((load > 0).sum())
    for first, last, colour, kind in (
        (0, full, palette.FULL, "full"),
        (full, used, palette.WITH_ROOM, "with room"),
    ):
        if last > first:
            label = f"{last - first:,} {kind}"
            axes.stairs(
                load[first:last], edges[first : last + 1], fill=True, fc=colour, label=label
            )
    if (capacity < math.inf).any():
        heights = np.minimum(_limited(capacity), reach)
        axes.stairs(heights, edges, fill=True, fc=palette.CAPACITY, zorder=0, label="capacity")
    idle = f"; the last {len(load) - used:,} idle" * (used < len(load))
    axes.set(xlabel=f"Servers, full ones first{idle}", xlim=(0, len(load)))
    count_along(axes.xaxis, 5)
    axes.legend(loc="upper center", ncols=3, **LEGEND)


def _limited(capacity: Floats) -> Floats:
    """How much capacity to draw: none where there is no limit."""
    return np.where(capacity < math.inf, capacity, 0)
