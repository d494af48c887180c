"""Parquet files, whose columns keep their types."""

from __future__ import annotations

import io
import json
import re
from typing import Any

import numpy as np
import polars as pl

from edgealloc._tables.column import Column
from edgealloc._tables.records import with_stored_index
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.grid import make_room


def read_parquet(data: bytes, path: PathLike) -> Table:
    return as_table(read_frame(data, path), data, path)


def read_frame(data: bytes, path: PathLike) -> pl.DataFrame:
    with parsing(path, "Parquet"):
        try:
            lazy = pl.scan_parquet(io.BytesIO(data))
            height = lazy.select(pl.len()).collect().item()
            make_room(height * len(lazy.collect_schema()), len(data), path)
            return lazy.collect()
        except pl.exceptions.PanicException as error:
            raise ValueError(error) from None


def as_table(frame: pl.DataFrame, data: bytes, path: PathLike) -> Table:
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
    footer = data[-8 - int.from_bytes(data[-8:-4], "little") :]
    if (found := re.search(rb'"index_columns": (?=\[)', footer)) is None:
        return ["__index_level_0__"]
    text = footer[found.end() :].decode(errors="replace")
    return list(json.JSONDecoder().raw_decode(text)[0])
