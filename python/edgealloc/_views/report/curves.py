"""A planning curve, as points that the style sheet places, with the plan among them."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from edgealloc._model.allocation import Allocation
from edgealloc._views.curves import Curve, Variable, position_on, scene_of_curve
from edgealloc._views.report.charts import Tick, round_ticks


class Point(NamedTuple):
    """`x` and `y` are shares of the axes."""

    x: float
    y: float
    given: str
    found: str


class CurveChart(NamedTuple):
    """`rows` has the numbers in words, also where they have no point."""

    title: str
    labels: tuple[str, str]
    points: list[Point]
    line: list[tuple[float, float]]
    own: Point | None
    along: list[Tick]
    up: list[Tick]
    rows: list[tuple[str, str]]


def curve_chart(curve: Curve, plan: Allocation) -> CurveChart:
    scene, own = scene_of_curve(curve), position_on(curve, plan)
    given, found = scene.given, scene.found
    pairs = list(zip(given.values.tolist(), found.values.tolist(), strict=True))
    drawn = [pair for pair in pairs if np.isfinite(pair).all()]
    xs, ys = np.reshape(drawn if own is None else [*drawn, own], (-1, 2)).T
    left, right = (xs.min(), xs.max()) if len(xs) else (0.0, 0.0)
    if left == right:
        left, right = 0.0, 2 * right or 1.0
    top = 1.1 * ys.max(initial=0) or 1.0  # from zero, so that a small gain looks small

    def point(x: float, y: float) -> Point:
        return Point((x - left) / (right - left), y / top, given.text(x), found.text(y))

    def ticks(variable: Variable, first: float, last: float) -> list[Tick]:
        is_whole = variable.scale is None and last - first >= 1
        return round_ticks(first, last, variable.text, is_whole)

    points = [point(*pair) for pair in drawn]
    line = [(each.x, each.y) for each in points]
    if own is not None and drawn and own[0] > drawn[-1][0] and own[1] == drawn[-1][1]:
        line.append(point(*own)[:2])  # more has gained nothing
    if scene.is_stepped:
        line = _in_steps(line)
    rows = [(given.text(x), found.text(y) if y < np.inf else scene.lack) for x, y in pairs]
    if scene.unlimited is not None:
        rows.append(("any", found.text(scene.unlimited)))
    return CurveChart(
        scene.title,
        (given.label, found.label),
        points,
        line,
        None if own is None else point(*own),
        ticks(given, left, right),
        ticks(found, 0, top),
        rows,
    )


def _in_steps(line: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Each height holds until the next point."""
    steps = line[:1]
    for (_, height), (x, y) in pairwise(line):
        steps += [(x, height), (x, y)]
    return steps
