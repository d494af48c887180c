"""The part of the earth that a map shows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Flags, Floats

KM_PER_DEGREE = 111.32  # along a great circle

_LEAST_SPAN = 0.002  # in degrees, about 200 m: what is shown of a network that is one point
_WORLD_WIDE = 240  # degrees of longitude, from which a network gets the familiar world map


class Extent(NamedTuple):
    """A box in degrees, at most 360 wide. Across the date line, `east` is above 180."""

    west: float
    south: float
    east: float
    north: float

    def unwrapped(self, lon: Floats) -> Floats:
        """The same meridians, as the numbers nearest to the middle of the box."""
        return nearest_turn(lon, (self.west + self.east) / 2)

    def holds(self, points: Floats) -> Flags:
        """Which rows of (`unwrapped` longitude, latitude) lie in the box."""
        return np.asarray(((points >= self[:2]) & (points <= self[2:])).all(axis=1))

    def padded(self, share: float) -> Extent:
        """With a margin of that share of the longer side, as far as the earth has room."""
        width, height = self.east - self.west, self.north - self.south
        margin = share * max(width / self.stretch, height, _LEAST_SPAN)
        return self.grown(margin * self.stretch, margin)

    def grown(self, sideways: float, upwards: float) -> Extent:
        """With so many degrees more on each side, as far as the earth has room."""
        sideways = min(sideways, (360 - (self.east - self.west)) / 2)
        south, north = max(self.south - upwards, -90), min(self.north + upwards, 90)
        return Extent(self.west - sideways, south, self.east + sideways, north)

    @property
    def stretch(self) -> float:
        """How much longer to draw a degree of latitude than one of longitude.

        Shapes are then true in the middle of the box.
        """
        return 1 / math.cos(math.radians(min(abs(self.south + self.north) / 2, 80)))


def extent_of(lon: Floats, lat: Floats) -> Extent:
    """The narrowest box around one or more points, which may lie across the date line.

    If even that takes in most of the world, the box is cut at the date line, as an atlas is.
    """
    lon = nearest_turn(lon, 0)
    degrees = np.flatnonzero(np.bincount((lon + 180).astype(np.intp)))  # those that hold a point
    gaps = np.diff(degrees, prepend=degrees[-1] - 360)
    if gaps.max() > 360 - _WORLD_WIDE:
        first = degrees[gaps.argmax()]
        lon = np.where(lon + 180 < first, lon + 360, lon)
    return Extent(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))


def bounds_of(*points: Floats) -> Extent:
    """The box around rows of (longitude, latitude), on the turn of the earth where they are."""
    rows = np.vstack(points)
    return Extent(*rows.min(axis=0).tolist(), *rows.max(axis=0).tolist())


def nearest_turn(lon: Floats, near: Floats | float) -> Floats:
    """Longitudes moved by whole turns to within 180 degrees of `near`."""
    return np.asarray(lon - 360 * np.round((lon - near) / 360))
