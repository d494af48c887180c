"""The chart of the servers' loads."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._views.plot import palette
from edgealloc._views.plot.charts import LEGEND, brief, count_along
from edgealloc._views.plot.lettering import Lettering
from edgealloc._views.scene import Scene

_MOST_BARS = 25  # the names of more would overlap
_LEAST_ROWS = 4  # so that a few bars are not blocks
_HEADROOM = 2.5  # times the largest load; a capacity far above that would flatten the bars
_HATCHED: dict[str, Any] = {"fc": "white", "ec": palette.RESERVE, "lw": 0, "hatch": "//////"}


def draw_loads(scene: Scene, names: Lettering, axes: Axes) -> None:
    """A bar for each open server, or the outline of all the bars where there are many."""
    servers = scene.busiest_first(~scene.is_closed)
    capacity, busiest = scene.capacity[servers], max(int((scene.load + scene.reserve).max()), 1)
    reach = min(capacity[capacity < math.inf].max(initial=busiest), _HEADROOM * busiest)
    if len(servers) <= _MOST_BARS:
        _draw_bars(scene, servers, names, axes)
        title = "Load, reserve hatched" if scene.model.survive else "Load"
        if _limited(capacity).any():
            title += ", and capacity in grey"
        axes.set(title=title, xlabel=scene.load_title, xlim=(0, reach))
        count_along(axes.xaxis, 4)
    else:
        _draw_profile(scene, servers, reach, axes)
        axes.set(title=f"Load of {counted(len(servers), 'server')}", ylabel=scene.load_title)
        axes.set_ylim(0, 1.25 * reach)  # with room for the legend
        count_along(axes.yaxis, 5)


def _draw_bars(scene: Scene, servers: Integers, names: Lettering, axes: Axes) -> None:
    rows, size = np.arange(len(servers)), 9 if len(servers) <= 14 else 7
    axes.barh(rows, _limited(scene.capacity[servers]), color=palette.CAPACITY, label="capacity")
    axes.barh(rows, scene.load[servers], color=palette.colours(scene)[servers])
    if scene.model.survive:
        axes.barh(
            rows, scene.reserve[servers], left=scene.load[servers], label="reserve", **_HATCHED
        )
    axes.set_yticks(rows, [names[i] for i in servers], fontsize=size, family=names.families)
    axes.set_ylim(max(len(servers), _LEAST_ROWS) - 0.4, -0.6)
    for row, server in enumerate(servers.tolist()):
        axes.annotate(
            _in_words(scene, server),
            (1, row),
            (4, 0),
            xycoords=axes.get_yaxis_transform(),
            textcoords="offset points",
            va="center",
            fontsize=size - 1,
            weight="bold" if scene.is_full[server] else "normal",
        )


def _in_words(scene: Scene, server: int) -> str:
    load, capacity = brief(scene.load[server]), scene.capacity[server]
    if scene.is_full[server]:
        return f"{load}, full"
    if scene.reserve[server]:
        load += f" + {brief(scene.reserve[server])}"
    return load if capacity == math.inf else f"{load} of {brief(capacity)}"


def _draw_profile(scene: Scene, servers: Integers, reach: float, axes: Axes) -> None:
    keys = -scene.capacity, ~scene.is_standby, -scene.load, ~scene.is_full
    servers = servers[np.lexsort([key[servers] for key in keys])]
    load, capacity = scene.load[servers], scene.capacity[servers]
    full, used, edges = scene.is_full.sum(), scene.is_used.sum(), np.arange(len(load) + 1)
    for first, last, colour, kind in (
        (0, full, palette.FULL, "full"),
        (full, used, palette.WITH_ROOM, "with room"),
    ):
        if last > first:
            label = f"{last - first:,} {kind}"
            axes.stairs(
                load[first:last], edges[first : last + 1], fill=True, fc=colour, label=label
            )
    if scene.model.survive:
        tops = load + scene.reserve[servers]
        axes.stairs(tops, edges, baseline=load, fill=True, label="reserve", **_HATCHED)
    if (capacity < math.inf).any():
        heights = np.minimum(_limited(capacity), reach)
        axes.stairs(heights, edges, fill=True, fc=palette.CAPACITY, zorder=0, label="capacity")
    idle = f"; the last {scene.is_idle.sum():,} idle" if scene.is_idle.any() else ""
    axes.set(xlabel=f"Servers, full ones first{idle}", xlim=(0, len(load)))
    count_along(axes.xaxis, 5)
    axes.legend(loc="upper center", ncols=2 if scene.model.survive else 3, **LEGEND)


def _limited(capacity: Floats) -> Floats:
    """How much capacity to draw: none where there is no limit."""
    return np.where(capacity < math.inf, capacity, 0)
