"""GeoParquet: a Parquet file whose footer says which column is the geometry, and in which crs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from edgealloc._tables.features import not_a_point
from edgealloc._tables.table import Table
from edgealloc.files._open.access import parsing
from edgealloc.files._open.kinds import geo_metadata
from edgealloc.files._open.parquet import as_table, read_frame
from edgealloc.files._open.source import Source
from edgealloc.files._open.text import parse_json


def read_geoparquet(source: Source) -> tuple[Table, list[Any], Any]:
    """The other columns, each row's points or well-known binary, and the crs if it is known."""
    geo = parse_json(geo_metadata(source.data), source.path)
    # Older Polars panics at the extension types in Arrow's schema, so its key is hidden.
    data = b"\x18\x0cARROW:hidden".join(source.data.rsplit(b"\x18\x0cARROW:schema", 1))
    frame = read_frame(data, source.path)
    with parsing(source.path, "GeoParquet"):
        column = geo["columns"][geo["primary_column"]]
        geometries = frame[geo["primary_column"]].to_list()
        form = column["encoding"].lower()
        if form == "point":
            geometries = [point and [(point["x"], point["y"])] for point in geometries]
        elif form == "multipoint":
            geometries = [[(p["x"], p["y"]) for p in points or ()] for points in geometries]
        elif form != "wkb":
            raise not_a_point(f"{source.path}: the geometry", form)
        table = as_table(frame.drop(*geo["columns"]), data, source.path)
    table = replace(table, lines=np.arange(1, frame.height + 1))  # even if no column is left
    return table, geometries, column.get("crs", "OGC:CRS84")
