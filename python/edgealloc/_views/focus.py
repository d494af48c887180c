"""Where the devices are, so that a few remote terminals do not shrink the rest of a map."""

from __future__ import annotations

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._views.extent import Extent, bounds_of

TINY_SHARE = 0.03  # of the devices: the most that may be left out
_FEW_SHARE = 0.05  # of the terminals: the most that may be left out on one side
_REACH = 0.15  # of the size of the bulk: what lies so near it is not remote
_STEP, _STEPS = 0.05, 3  # nor is what a few such steps from point to point lead to
_LEAST_GAIN = 1.3  # a map that is enlarged by less is better shown whole


def focus_of(points: Floats, devices: Integers) -> Extent | None:
    """A box that holds all but the remote points, or None if none are worth leaving out.

    The points are rows of (longitude, latitude), on one turn of the earth.
    """
    if not len(points):
        return None
    (west, east), (south, north) = (_bulk(values, devices) for values in points.T)
    focus = Extent(west, south, east, north).padded(_REACH)
    for _ in range(_STEPS):
        focus = bounds_of(points[focus.holds(points)]).padded(_STEP)
    is_near = focus.holds(points)
    if devices[~is_near].sum() > TINY_SHARE * devices.sum():
        return None
    near, whole = bounds_of(points[is_near]), bounds_of(points)
    return focus if _size(whole, near.stretch) > _LEAST_GAIN * _size(near, near.stretch) else None


def _bulk(values: Floats, devices: Integers) -> tuple[float, float]:
    """The range that remains without a few terminals, of few devices, at each end."""
    order = np.argsort(values)
    few = max(int(_FEW_SHARE * len(order)), min(len(order) // 5, 3))
    tiny = TINY_SHARE * devices.sum()
    low, high = (
        float(values[inwards[(devices[inwards[:few]].cumsum() <= tiny).sum()]])
        for inwards in (order, order[::-1])
    )
    return low, high


def _size(box: Extent, stretch: float) -> float:
    """The height of the smallest map that holds the box. A map is wider than it is high."""
    return max((box.east - box.west) / stretch / 1.6, box.north - box.south)
