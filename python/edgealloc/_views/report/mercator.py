"""The projection of street tiles, in which the map is drawn so that they can lie under it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._model.sites import Sites
from edgealloc._views.extent import Extent

RADIUS = 6_378_137  # metres
_LAST_LATITUDE = 85.05  # where the tiles end
_DEGREES_PER_STEP = 3  # along an arc, which then looks smooth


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
    lines = []
    for start, end in zip(_vectors(starts), _vectors(ends), strict=True):
        angle = np.arccos(np.clip(start @ end, -1, 1))
        along = np.linspace(0, 1, int(np.degrees(angle) / _DEGREES_PER_STEP) + 2)[:, None]
        weights = [part * np.sinc(part * angle / np.pi) for part in (1 - along, along)]
        x, y, z = (weights[0] * start + weights[1] * end).T
        points = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        line = metres(np.degrees(points), box)
        lines += np.split(line, np.flatnonzero(abs(np.diff(line[:, 0])) > np.pi * RADIUS) + 1)
    return joined(lines)


def _vectors(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
