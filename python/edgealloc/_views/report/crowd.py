"""The terminals on the map: a dot each, or where they are too many, their density."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Floats, Integers

MOST_DOTS = 10_000
_MOST_PATCHES = 80_000
_SIDE = 360  # cells along the longer side of the finest grid
_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7d6b2f"  # most Okabe and Ito's


class Density(NamedTuple):
    """Devices in square cells, and a patch for each cell and server that has terminals in it."""

    devices: Floats  # by row, from the south
    corner: Floats
    cell: float
    patches: Floats
    servers: Integers


def density(points: Floats, servers: Integers, devices: Integers) -> Density:
    """On the finest grid whose patches are few enough to store."""
    corner, count = points.min(axis=0), int(servers.max()) + 1
    span = max(float(np.ptp(points, axis=0).max()), 100)
    # The last grid is a single cell, with a patch for each server.
    for side in np.geomspace(_SIDE, 0.9, 18):
        cell = span / side
        column, row = ((points - corner) / cell).astype(np.int64).T
        width, height = int(column.max()) + 1, int(row.max()) + 1
        cells = row * width + column
        keys = np.sort(cells * count + servers)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        if len(keys) <= _MOST_PATCHES:
            break
    grid = np.bincount(cells, devices, width * height).reshape(height, width)
    row, column = np.divmod(keys // count, width)
    middles = corner + (np.column_stack([column, row]) + 0.5) * cell
    return Density(np.asarray(grid, float), corner, cell, middles, keys % count)


def diameters(devices: Integers) -> Floats:
    """In pixels: smaller where dots are many, and with an area that follows the devices."""
    if not len(devices):
        return np.empty(0)
    usual = min(max(45 / len(devices) ** 0.3, 3), 9)
    area = min(usual**2 / devices.mean(), 36**2 / devices.max())
    return np.asarray(np.maximum(np.sqrt(devices * area), min(usual, 3.5)))


def colours(servers: Floats, used: Integers) -> list[str]:
    """For each server in use, the colour whose nearest other owner is farthest. Else white."""
    found = ["#ffffff"] * len(servers)
    nearest = np.full((len(_COLOURS), len(servers)), math.inf)
    for server in used:
        colour = int(nearest[:, server].argmax())
        found[server] = _COLOURS[colour]
        nearest[colour] = np.minimum(nearest[colour], np.hypot(*(servers - servers[server]).T))
    return found
