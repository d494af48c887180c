"""Sites from tables and points, in the forms that users have them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, headings, is_pandas, listed
from edgealloc._base.numbers import is_number
from edgealloc._base.wording import listing
from edgealloc._model.geography.crs import check_axes, check_crs
from edgealloc._model.sites import Sites
from edgealloc._tables import roles as _columns


def as_sites(value: Any, argument: str) -> Sites:
    """`Sites`, a table with latitude and longitude columns, or GeoJSON-like points."""
    if isinstance(value, Sites):
        return value
    value = collected(value)
    try:
        if hasattr(value, "__geo_interface__") or (
            isinstance(value, Mapping) and "type" in value and "lat" not in value
        ):
            check_crs(getattr(value, "crs", None))
            points = point_features(getattr(value, "__geo_interface__", value))
            return _from_frame(value, points) if is_pandas(value) else _from_features(points)
        if hasattr(value, "columns") or isinstance(value, Mapping) or _is_records(value):
            return _from_table(value)
        if isinstance(value, list | tuple) and all(hasattr(v, "__geo_interface__") for v in value):
            return _from_features([f for v in value for f in point_features(v.__geo_interface__)])
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    raise InputError(
        f"{argument} must be Sites(lat=..., lon=...), a table with latitude and longitude columns, "
        "or points with __geo_interface__; bare pairs do not say which number is which"
    )


def _is_records(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.names is not None


def _from_table(table: Any) -> Sites:
    if hasattr(table, "columns"):
        titles = list(headings(table))
    else:
        titles = list(table.dtype.names if _is_records(table) else table)
    found = []
    for role in _columns.LATITUDE, _columns.LONGITUDE:
        column = _columns.find_column(titles, role, "the table")
        if column is None:
            raise InputError(f"no {role.noun} column among {listing(map(repr, titles))}")
        found.append(titles[column])
    lat, lon = found
    sites = Sites(lat=table[lat], lon=table[lon], names=_names_in(table, titles))
    check_axes((lat, lon), sites.lat, sites.lon, "", "rename them lon and lat")
    return sites


def _names_in(table: Any, titles: list[Any]) -> Any:
    """An index that was chosen, or else the best column, if its values are distinct."""
    if is_pandas(table):
        index = table.index
        if (index.name or index.inferred_type == "string") and index.is_unique:
            return index
    ranked = (table[titles[k]] for r in _columns.candidates(titles, _columns.NAME) for k in r)
    return next((c for c in ranked if len(set(map(str, listed(c)))) == len(c)), None)


def point_features(geo: Any) -> list[tuple[float, float, dict[str, Any]]]:
    """The longitude, latitude and properties of each point of a GeoJSON object."""
    if not isinstance(geo, Mapping):
        raise InputError("this is not a GeoJSON object")
    check_crs(geo.get("crs"))
    members = geo.get("features", geo.get("geometries", [geo]))
    if not isinstance(members, list | tuple):
        raise InputError("the features are not a list")
    points = []
    for k, member in enumerate(members):
        geometry = member.get("geometry", member) if isinstance(member, Mapping) else None
        kind = geometry.get("type") if isinstance(geometry, Mapping) else None
        if geometry is None or kind not in ("Point", "MultiPoint"):
            raise InputError(f"feature {k} is not a point, but {kind or 'has no geometry'}")
        check_crs(member.get("crs") or geometry.get("crs"))
        properties = member.get("properties")
        properties = dict(properties) if isinstance(properties, Mapping) else {}
        if "id" in member:
            properties.setdefault("id", member["id"])
        positions = geometry.get("coordinates")
        for position in (
            positions
            if kind == "MultiPoint" and isinstance(positions, list | tuple)
            else [positions]
        ):
            if not (
                isinstance(position, list | tuple)
                and len(position) >= 2
                and all(is_number(v) and abs(v) < 1e300 for v in position[:2])
            ):
                raise InputError(f"feature {k} has no longitude and latitude")
            points.append((float(position[0]), float(position[1]), properties))
    return points


def _from_frame(frame: Any, points: list[tuple[float, float, dict[str, Any]]]) -> Sites:
    """The points of a GeoDataFrame or GeoSeries, whose features have lost the index."""
    if len(points) != len(frame):  # a row has several
        return _from_features(points)
    if "id" not in getattr(frame, "columns", ()):
        for (_, _, properties), label in zip(points, frame.index, strict=True):
            properties["id"] = label
    sites = _from_features(points)
    sites._names.rows = frame.index
    return sites


def _from_features(points: list[tuple[float, float, dict[str, Any]]]) -> Sites:
    table: dict[str, Any] = {"lon": [p[0] for p in points], "lat": [p[1] for p in points]}
    keys = list(points[0][2]) if points else []
    for rank in _columns.candidates(keys, _columns.NAME):
        for key in (keys[k] for k in rank):
            if all(p[2].get(key) is not None for p in points):
                table[key] = [p[2][key] for p in points]
    return _from_table(table)
