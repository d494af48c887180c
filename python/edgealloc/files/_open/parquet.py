"""Parquet files, whose columns keep their types. In GeoParquet, one of them is the geometry."""

from __future__ import annotations

import io
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from edgealloc._tables.column import Column
from edgealloc._tables.features import Layer, not_a_point
from edgealloc._tables.records import with_stored_index
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.grid import make_room
from edgealloc.files._open.kinds import geo_metadata, parquet_footer
from edgealloc.files._open.source import Source
from edgealloc.files._open.text import parse_json


def read_parquet(source: Source) -> Table:
    return _as_table(_read_frame(source.data, source.path), source.data, source.path)


def read_geoparquet(source: Source) -> Layer:
    geo = parse_json(geo_metadata(source.data), source.path)
    # Older Polars panics at the extension types in Arrow's schema, so its key is hidden.
    data = b"\x18\x0cARROW:hidden".join(source.data.rsplit(b"\x18\x0cARROW:schema", 1))
    frame = _read_frame(data, source.path)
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
        table = _as_table(frame.drop(*geo["columns"]), data, source.path)
    table = replace(table, lines=np.arange(1, frame.height + 1))  # even if no column is left
    return Layer(table, geometries, column.get("crs", "OGC:CRS84"))


def _read_frame(data: bytes, path: PathLike) -> pl.DataFrame:
    with parsing(path, "Parquet"):
        try:
            lazy = pl.scan_parquet(io.BytesIO(data))
            height = lazy.select(pl.len()).collect().item()
            make_room(height * len(lazy.collect_schema()), len(data), path)
            return lazy.collect()
        except pl.exceptions.PanicException as error:
            raise ValueError(error) from None


def _as_table(frame: pl.DataFrame, data: bytes, path: PathLike) -> Table:
    """The columns that hold plain values. `data` is the file that the frame came from."""
    with parsing(path, "Parquet"):
        index = _pandas_index(data)
    fields = [
        field.alias(f"{column.name}.{field.name}")
        for column in frame
        if column.dtype == pl.Struct
        for field in column.struct.unnest()
    ]
    flat = [c for c in (*frame, *fields) if not (c.dtype.is_nested() or c.dtype == pl.Binary)]
    columns = [Column(c.str.strip_chars() if c.dtype == pl.String else c) for c in flat]
    table = Table(path, columns, [c.name.strip() for c in flat], np.arange(1, frame.height + 1))
    return with_stored_index(table, index)


def _pandas_index(data: bytes) -> list[Any]:
    """What the footer says of it."""
    footer = parquet_footer(data)
    if (found := re.search(rb'"index_columns": (?=\[)', footer)) is None:
        return ["__index_level_0__"]
    text = footer[found.end() :].decode(errors="replace")
    return list(json.JSONDecoder().raw_decode(text)[0])
