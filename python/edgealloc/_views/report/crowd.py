"""The terminals on the map: a dot each, or where they are too many, their density."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._views.places import dot_areas

MOST_DOTS = 10_000
_MOST_PATCHES = 80_000
_LEAST_CONTRAST = 50  # of the darkest shade to the lightest, or an even crowd would look grainy
_SIDE = 360  # cells along the longer side of the finest grid


class Density(NamedTuple):
    """Devices in square cells. The shades go from `low`, which few cells are under, to `high`."""

    devices: Floats  # by row, from the south
    corner: Floats
    cell: float
    low: int
    high: int


class Patches(NamedTuple):
    """A square for each cell and server that has terminals in it."""

    middles: Floats
    servers: Integers
    cell: float


def density(points: Floats, devices: Integers) -> Density:
    corner, cell, (column, row) = _cells(points, _SIDE)
    width, height = int(column.max()) + 1, int(row.max()) + 1
    grid = np.bincount(row * width + column, devices, width * height).astype(float)
    low = int(np.quantile(grid[grid > 0], 0.1))
    high = max(int(grid.max()), _LEAST_CONTRAST * low)
    return Density(grid.reshape(height, width), corner, cell, low, high)


def patches(points: Floats, servers: Integers) -> Patches:
    """On the finest grid that has few enough to store. The last is a single cell."""
    shape = _SIDE + 1, _SIDE + 1, int(servers.max()) + 1
    for side in np.geomspace(_SIDE, 0.9, 18):
        corner, cell, (column, row) = _cells(points, side)
        keys = np.sort(np.ravel_multi_index((column, row, servers), shape))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        if len(keys) <= _MOST_PATCHES:
            break
    *place, owners = np.unravel_index(keys, shape)
    return Patches(corner + (np.column_stack(place) + 0.5) * cell, owners, cell)


def gathered(points: Floats, devices: Integers) -> tuple[Floats, Floats]:
    """One point for each cell that has any, and the devices in that cell."""
    _, _, (column, row) = _cells(points, _SIDE)
    _, first, cell = np.unique(row * (_SIDE + 1) + column, return_index=True, return_inverse=True)
    return points[first], np.bincount(cell, devices).astype(float)


def _cells(points: Floats, side: float) -> tuple[Floats, float, Integers]:
    """The south-west corner, the size of a cell, and the columns and rows of the points."""
    corner, cell = points.min(axis=0), max(float(np.ptp(points, axis=0).max()), 100) / side
    return corner, cell, ((points - corner) / cell).astype(np.int64).T


def diameters(devices: Integers) -> Floats:
    """In pixels: smaller where dots are many, and with an area that follows the devices."""
    if not len(devices):
        return np.empty(0)
    usual = min(max(45 / len(devices) ** 0.3, 3), 9)
    return np.sqrt(dot_areas(devices, usual=usual**2, least=min(usual, 3.5) ** 2, most=36**2))
