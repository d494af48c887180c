"""The projection of street tiles, in which the map is drawn so that they can lie under it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from edgealloc._base.types import Floats
from edgealloc._views.extent import Extent
from edgealloc._views.routes import great_circle, in_view, joined

RADIUS = 6_378_137  # metres
_LAST_LATITUDE = 85.05  # where the tiles end
_HALF_A_WORLD = np.radians(183)  # and a step of an arc, so that it reaches the edge


def metres(points: Floats) -> Floats:
    """Rows of x and y, from rows of longitude and latitude."""
    lon, lat = points.T
    lat = np.radians(np.clip(lat, -_LAST_LATITUDE, _LAST_LATITUDE))
    return np.column_stack([RADIUS * np.radians(lon), RADIUS * np.arcsinh(np.tan(lat))])


def corners(box: Extent) -> list[float]:
    """West, south, east and north, in metres."""
    return list(metres(np.reshape(box, (2, 2))).ravel().tolist())


def arcs(legs: Iterable[Iterable[Floats]], box: Extent) -> Floats:
    """Great circles, `joined`. One that leaves the world at one edge comes back at the other."""
    lines = (great_circle(*leg) for leg in legs)
    points = joined(metres(part) for line in lines for part in in_view(line, box) or [line])
    beyond = abs(points[:, 0] / RADIUS - np.radians(box.west + box.east) / 2) > _HALF_A_WORLD
    points[beyond] = np.nan
    return points
