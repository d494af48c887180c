"""The projection of street tiles, in which the map is drawn so that they can lie under it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._model.sites import Sites
from edgealloc._views.extent import Extent
from edgealloc._views.routes import great_circle, in_view

RADIUS = 6_378_137  # metres
_LAST_LATITUDE = 85.05  # where the tiles end
_HALF_A_WORLD = np.radians(183)  # and a step of an arc, so that it reaches the edge


def degrees(sites: Sites, which: Integers | slice = slice(None)) -> Floats:
    """Rows of longitude and latitude."""
    return np.column_stack([sites.lon[which], sites.lat[which]])


def metres(points: Floats, box: Extent | None = None) -> Floats:
    """Rows of x and y. With a box, on the turn of the earth that it shows."""
    lon, lat = points.T
    lat = np.radians(np.clip(lat, -_LAST_LATITUDE, _LAST_LATITUDE))
    lon = np.radians(lon if box is None else box.unwrapped(lon))
    return np.column_stack([RADIUS * lon, RADIUS * np.arcsinh(np.tan(lat))])


def corners(box: Extent) -> list[float]:
    """West, south, east and north, in metres."""
    return list(metres(np.reshape(box, (2, 2))).ravel().tolist())


def joined(lines: Iterable[Floats]) -> Floats:
    """As one line with a NaN at each break, which is far quicker to draw than many."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for line in lines for part in (line, gap))])


def arcs(starts: Floats, ends: Floats, box: Extent) -> Floats:
    """Great circles, `joined`. One that leaves the world at one edge comes back at the other."""
    lines = map(great_circle, starts, ends)
    points = joined(metres(part) for line in lines for part in in_view(line, box) or [line])
    beyond = abs(points[:, 0] / RADIUS - np.radians(box.west + box.east) / 2) > _HALF_A_WORLD
    points[beyond] = np.nan
    return points
