"""The loads and the spread of delays, as columns that the style sheet draws.

They need no script, and so stay sharp on paper and fit any width.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from edgealloc._base.wording import counted, percent
from edgealloc._views.scene import Scene

_MOST_NAMED = 16  # servers that get a row each
_BINS = 24

Tick = tuple[float, str]  # a share of its axis, and its text


class Bar(NamedTuple):
    """`size`, the `reserve` after it and the `room` behind them are shares of the axis.

    So is `before`, the size that it had.
    """

    label: str
    text: str
    size: float
    room: float = 0
    is_marked: bool = False
    reserve: float = 0
    before: float | None = None


class Chart(NamedTuple):
    """Without ticks, each bar has a labelled row."""

    bars: list[Bar]
    caption: str
    up: list[Tick] | None = None
    along: list[Tick] | None = None


def loads(scene: Scene) -> Chart:
    load, capacity = scene.load, scene.capacity
    shown = np.flatnonzero(~scene.is_closed)
    idle = int(scene.is_idle.sum()) if len(shown) > _MOST_NAMED else 0
    if idle:
        shown = np.flatnonzero(scene.is_needed)
    servers = f"each of {len(shown):,} servers, the busiest first" if len(shown) > 1 else "servers"
    caption = f"{scene.load_title} on {servers}."
    if load.any() and np.isfinite(slots := capacity[scene.is_used].sum(dtype=float)):
        full = int(scene.is_full.sum())
        how_many = {0: "none is", 1: "1 is"}.get(full, f"{full:,} are")
        caption += (
            f" Those in use fill {percent(load.sum() / slots)} of their slots; {how_many} full."
        )
    if idle:
        caption += f" Not shown: {counted(idle, 'idle server')}."
    shown = shown[np.lexsort((-capacity[shown], -load[shown]))]
    # A vast capacity is cut off, or it would flatten every load.
    highest = max(int((load + scene.reserve).max()), 1)
    room = np.where(np.isfinite(capacity), np.minimum(capacity, 2 * highest), 0)
    top = max(highest, float(room[shown].max(initial=0)))
    bars = [
        Bar(
            scene.whole_name(i),
            _in_words(scene, i),
            load[i] / top,
            room[i] / top,
            scene.is_full[i],
            scene.reserve[i] / top,
        )
        for i in shown.tolist()
    ]
    if len(bars) <= _MOST_NAMED:
        return Chart(bars, caption)
    return Chart(bars, caption, _counts(top), _counts(len(bars)))


def _in_words(scene: Scene, server: int) -> str:
    text, capacity = f"{scene.load[server]:,}", scene.capacity[server]
    if scene.reserve[server]:
        text += f" + {scene.reserve[server]:,}"
    return text if capacity == math.inf else f"{text} of {int(capacity):,}"


def spread(scene: Scene) -> Chart | None:
    if not len(scene.delays):
        return None
    scale, noun, devices = scene.scale, scene.model.noun, scene.served.devices
    highest = float(scene.delays.max())
    top = highest or 1
    bins = np.minimum((scene.delays / top * _BINS).astype(np.intp), _BINS - 1)
    counts = np.bincount(bins, devices, _BINS)
    bars = [
        Bar(
            f"{scale(top * k / _BINS)} to {scale(top * (k + 1) / _BINS)}",
            counted(int(count), noun),
            count / counts.max(),
        )
        for k, count in enumerate(counts)
    ]
    half, most = scene.delay_of_share(0.5), scene.delay_of_share(0.95)
    when = ", in normal running" if scene.model.survive else ""
    caption = (
        f"Served {noun}s by the delay to their server{when}. Half are within {scale(half)}, "
        f"95% within {scale(most)}, and all within {scale(highest)}."
    )
    return Chart(bars, caption, _counts(counts.max()), round_ticks(0, top, scale))


def round_ticks(
    first: float, last: float, text: Callable[[float], str], is_whole: bool = False
) -> list[Tick]:
    step = max(_round_step(last - first), 1 if is_whole else 0)
    values = (k * step for k in range(math.ceil(first / step), int(last / step) + 1))
    return [((value - first) / (last - first), text(value)) for value in values]


def _counts(top: float) -> list[Tick]:
    return round_ticks(0, top, "{:,.0f}".format, is_whole=True)


def _round_step(top: float) -> float:
    """1, 2 or 5 times a power of ten, of which two to five fit."""
    power = 10.0 ** math.floor(math.log10(top) - math.log10(5))
    return next(step * power for step in (1, 2, 5, 10) if top < 6 * step * power)
