"""Tables whose rows have a geometry: GeoJSON, and objects with a ``__geo_interface__``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import is_number
from edgealloc._base.types import Floats, Integers
from edgealloc._tables.column import Column, as_text
from edgealloc._tables.crs import could_be_degrees, to_degrees
from edgealloc._tables.records import from_frame, from_records
from edgealloc._tables.table import Table

Points: TypeAlias = list[tuple[float, float]]  # the x and y of those in one geometry


class Layer(NamedTuple):
    """What a file of features holds."""

    attributes: Table
    geometries: list[Any]  # each row's points, or its well-known binary
    crs: Any  # None if the file states none


def feature_table(geo: Any, source: object, crs: Any = None) -> Table:
    """A row for each point, with its feature's properties and id.

    `crs` is the user's, which may be meant for another file. GeoJSON that states none is in degrees
    by its standard, so it applies only where the numbers cannot be.
    """
    stated = getattr(geo, "crs", None)
    geo = getattr(geo, "__geo_interface__", geo)
    if not isinstance(geo, Mapping):
        raise InputError(f"{source}: this is not a GeoJSON object")
    members = geo.get("features", geo.get("geometries", [geo]))
    if not isinstance(members, list | tuple):
        raise InputError(f"{source}: the features are not a list")
    records, geometries, own = [], [], {}
    for k, member in enumerate(members):
        if not isinstance(member, Mapping):
            raise InputError(f"{source}, feature {k}: this is not a GeoJSON object")
        geometry = member.get("geometry", None if member.get("type") == "Feature" else member)
        geometries.append(_points(geometry, source, k))
        properties = member.get("properties")
        records.append(dict(properties) if isinstance(properties, Mapping) else {})
        if "id" in member:
            records[-1].setdefault("id", member["id"])
        if system := (geometry and geometry.get("crs")) or member.get("crs"):
            own[k] = _crs_name(system)

    table, rows, x, y = spread(from_records(records, source, "feature"), geometries)
    if stated is None and geo.get("crs"):
        stated = _crs_name(geo["crs"])
    if stated is None:
        stated = 4326 if crs is None or could_be_degrees(x, y) else crs
    if len(systems := set(own.values())) > 100:
        raise InputError(f"{source}: the features have more than 100 different crs")
    named = np.array([own.get(k) for k in rows.tolist()] if own else [None] * len(rows), object)
    lat, lon = np.full((2, len(rows)), np.nan)
    for system in None, *sorted(systems):
        mine = named == system
        given = stated if system is None else system
        degrees = to_degrees(np.where(mine, x, np.nan), y, given, table.place)
        lat[mine], lon[mine] = degrees[0][mine], degrees[1][mine]
    return replace(table, position=(lat, lon))


def geoframe_table(frame: Any, source: object) -> Table:
    """The same for a GeoDataFrame or GeoSeries, whose index has the ids unless a column does."""
    shapes = frame.geometry
    if (shapes.geom_type == "Point").all() and not shapes.is_empty.any():
        # GeoPandas takes a hundred times as long to write these as features.
        given = frame.drop(columns=shapes.name).items() if frame.ndim == 2 else ()
        columns = {as_text(title): column for title, column in given}
        columns.setdefault("id", [])
        crs = 4326 if shapes.crs is None else shapes.crs
        table = replace(from_frame(columns, source), noun="feature")
        degrees = to_degrees(shapes.x.to_numpy(), shapes.y.to_numpy(), crs, table.place)
        table = replace(table, position=degrees)
    else:
        table = feature_table(frame, source)
    if len(frame) != len(table) or "id" in getattr(frame, "columns", ()):
        return table
    pairs = zip(table.header, table.columns, strict=True)
    return replace(table, columns=[Column(list(frame.index)) if h == "id" else c for h, c in pairs])


def spread(table: Table, geometries: Sequence[Points]) -> tuple[Table, Integers, Floats, Floats]:
    """The table with a row for each point, which row that was, and x and y, NaN if it had none."""
    filled = [points or [(np.nan, np.nan)] for points in geometries]
    rows = np.repeat(np.arange(len(filled)), np.fromiter(map(len, filled), np.intp))
    x, y = np.array([point for points in filled for point in points], float).reshape(-1, 2).T
    if len(rows) > len(filled):
        table = replace(table.take(rows), features=rows)
    return table, rows, x, y


def not_a_point(place: str, kind: object) -> InputError:
    return InputError(
        f"{place} is not a point, but {kind!r:.40}; keep only the points, or export the centroids"
    )


def _points(geometry: Any, source: object, feature: int) -> Points:
    if geometry is None:
        return []
    kind = geometry.get("type") if isinstance(geometry, Mapping) else geometry
    if not isinstance(geometry, Mapping) or kind not in ("Point", "MultiPoint"):
        raise not_a_point(f"{source}: feature {feature}", kind or geometry)
    given = geometry.get("coordinates")
    is_list = isinstance(given, list | tuple)
    positions: Any = given if is_list and (kind == "MultiPoint" or not given) else [given]
    for position in positions:
        if not (
            isinstance(position, list | tuple)
            and len(position) >= 2
            and all(is_number(v) and (v != v or abs(v) < 1e300) for v in position[:2])
        ):
            raise InputError(f"{source}: feature {feature} has no longitude and latitude")
    return [(float(position[0]), float(position[1])) for position in positions]


def _crs_name(member: Any) -> str:
    """What GeoJSON's "crs" member says. A link is only ever a name."""
    fields = member.get("properties", member) if isinstance(member, Mapping) else None
    keys = ("name", "code", "href", "urn", "init") if isinstance(fields, Mapping) else ()
    return str(next((fields[key] for key in keys if fields and key in fields), member))
