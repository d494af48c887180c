"""Sites from tables and points, in the forms that users have them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, index_of, is_column, is_pandas
from edgealloc._base.types import Floats
from edgealloc._model.sites import Sites
from edgealloc._tables.features import feature_table, geoframe_table
from edgealloc._tables.positions import check_plausible, locate, name_columns
from edgealloc._tables.records import table_of
from edgealloc._tables.table import Table


def as_sites(value: Any, argument: str) -> Sites:
    """`Sites`, a table with positions, or GeoJSON-like points."""
    if isinstance(value, Sites):
        return value
    value = collected(value)
    table = _as_table(value, argument)
    rows = value.index if is_pandas(value) and len(value) == len(table) else None
    found = locate(table)
    named = (table.columns[k] for k in name_columns(table, found.columns))
    names = next((column.given for column in named if column.is_distinct()), None)
    is_chosen = rows is not None and (rows.name or rows.inferred_type == "string")
    if is_chosen and table.position is None and rows is not None and rows.is_unique:
        names = rows
    north, east = (found.columns * 2)[:2] or (None, None)
    try:
        sites = Sites(
            lat=_labelled(found.lat, table, north),
            lon=_labelled(found.lon, table, east),
            names=names,
        )
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    check_plausible(table, found, "rename them lon and lat")
    if rows is not None:
        sites._names.rows = rows
    return sites


def _as_table(value: Any, argument: str) -> Table:
    is_geojson = isinstance(value, Mapping) and "type" in value and "lat" not in value
    has_shapes = hasattr(type(value), "__geo_interface__")  # the object's own is slow to get
    if has_shapes and is_pandas(value) and hasattr(value, "geometry"):
        return geoframe_table(value, argument)
    if is_geojson or hasattr(value, "__geo_interface__"):
        return feature_table(value, argument)
    if (columns := table_of(value, argument)) is not None:
        return columns
    if isinstance(value, list | tuple) and all(hasattr(v, "__geo_interface__") for v in value):
        shapes = [point.__geo_interface__ for point in value]
        members = [member for shape in shapes for member in shape.get("features", [shape])]
        return feature_table({"features": members}, argument)
    raise InputError(
        f"{argument} must be Sites(lat=..., lon=...), a table with latitude and longitude columns, "
        "or points with __geo_interface__; bare pairs do not say which number is which"
    )


def _labelled(degrees: Floats, table: Table, column: int | None) -> Any:
    """With the index of the column that they are from, by which `Sites` aligns them."""
    given = None if column is None else table.columns[column].given
    index = index_of(given) if is_column(given) else None
    return degrees if index is None else type(index[:0].to_series())(np.asarray(degrees), index)
