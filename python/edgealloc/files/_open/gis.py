"""The points in the files of geographic information systems."""

from __future__ import annotations

import struct
from dataclasses import replace
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._tables.crs import could_be_degrees, looks_like_a_plane, to_degrees
from edgealloc._tables.doubts import warn
from edgealloc._tables.features import Points, not_a_point, spread
from edgealloc._tables.table import Table
from edgealloc.files._open.access import parsing
from edgealloc.files._open.geopackage import read_geopackage
from edgealloc.files._open.kml import read_kml
from edgealloc.files._open.parquet import read_geoparquet
from edgealloc.files._open.shapefile import read_shapefile
from edgealloc.files._open.source import Source

_POINT, _MULTIPOINT, _COLLECTION = 1, 4, 7
_SHAPES = {2: "LineString", 3: "Polygon", 5: "MultiLineString", 6: "MultiPolygon"}


def read_gis(source: Source, crs: Any = None, layer: str | int | None = None) -> Table:
    """A row for each point. `crs` serves a file that states none, and `layer` a GeoPackage."""
    if source.kind == "geopackage":
        found = read_geopackage(source, layer)
    else:
        readers = {"shapefile": read_shapefile, "kml": read_kml, "geoparquet": read_geoparquet}
        found = readers[source.kind](source)
    table = found.attributes
    with parsing(source.path, "points"):
        points = [
            _wkb_points(geometry, table, row) if isinstance(geometry, bytes) else geometry or []
            for row, geometry in enumerate(found.geometries)
        ]
        table, _, x, y = spread(table, points)
    if found.crs is None and crs is None:
        unstated = f"{source.path} states no coordinate system"
        if not could_be_degrees(x, y) or looks_like_a_plane(x, y):
            raise InputError(
                f"{unstated}, and its coordinates do not look like degrees; "
                "name it with --crs EPSG:…"
            )
        warn(f"{unstated}, and is read as degrees; to confirm it, give --crs EPSG:4326")
    return replace(table, position=to_degrees(x, y, found.crs or crs or 4326, table.place))


def _wkb_points(wkb: bytes, table: Table, row: int) -> Points:
    """The points in well-known binary, in the standard's dialect or in that of PostGIS."""
    points, at, awaited = [], 0, 1 if wkb else 0
    while awaited:  # each round reads on, and the end of the bytes is an error
        order = "<" if wkb[at] else ">"
        (code,) = struct.unpack_from(order + "I", wkb, at + 1)
        at += 9 if code & 1 << 29 else 5  # with the number of a crs
        axes, shape = divmod(code & 0xFFFF, 1000)
        awaited -= 1
        if shape == _POINT:
            points.append(struct.unpack_from(order + "dd", wkb, at))
            at += 8 * (2 + axes.bit_count() + (code >> 30).bit_count())
        elif shape in (_MULTIPOINT, _COLLECTION):
            awaited += struct.unpack_from(order + "I", wkb, at)[0]
            at += 4
        else:
            raise not_a_point(table.place(row), _SHAPES.get(shape, "another shape"))
    return points
