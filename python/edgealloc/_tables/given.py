"""Whatever a program may hold in place of a file, as a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from edgealloc._base.frames import collected, is_frame, is_pandas
from edgealloc._tables.features import feature_table, geoframe_table
from edgealloc._tables.records import table_of, with_index, with_pair_as_columns
from edgealloc._tables.table import Table


def given_table(value: Any, argument: object, crs: Any = None) -> Table | None:
    """A frame with its index, records, columns, or points with `__geo_interface__`; else None."""
    value = with_pair_as_columns(collected(value))
    if (points := points_table(value, argument, crs)) is not None:
        return points
    return with_index(value, argument) if is_frame(value) else table_of(value, argument)


def points_table(value: Any, argument: object, crs: Any = None) -> Table | None:
    """That of anything with a geometry."""
    has_shapes = hasattr(type(value), "__geo_interface__")  # the object's own is slow to get
    if has_shapes and is_pandas(value) and hasattr(value, "geometry"):
        return geoframe_table(value, argument)
    is_geojson = isinstance(value, Mapping) and "type" in value and "lat" not in value
    if is_geojson or hasattr(value, "__geo_interface__"):
        return feature_table(value, argument, crs)
    if isinstance(value, list | tuple) and all(hasattr(v, "__geo_interface__") for v in value):
        shapes = [point.__geo_interface__ for point in value]
        members = [member for shape in shapes for member in shape.get("features", [shape])]
        return feature_table({"features": members}, argument, crs)
    return None
