"""Parquet files, whose columns keep their types."""

from __future__ import annotations

import io
import json
import re

import numpy as np
import polars as pl

from edgealloc._tables.column import Column
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.grid import make_room

_UNNAMED_INDEX = "__index_level_0__"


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
        # pandas stores its index last.
        index = re.search(rb'"index_columns": \[("(?:[^"\\]|\\.)*")', data[-(1 << 20) :])
        first = json.loads(index[1]) if index else _UNNAMED_INDEX
    fields = [
        field.alias(f"{column.name}.{field.name}")
        for column in frame
        if column.dtype == pl.Struct
        for field in column.struct.unnest()
    ]
    flat = [c for c in (*frame, *fields) if not (c.dtype.is_nested() or c.dtype == pl.Binary)]
    flat.sort(key=lambda column: column.name != first)
    headings = ["" if column.name == _UNNAMED_INDEX else column.name.strip() for column in flat]
    columns = [Column(c.str.strip_chars() if c.dtype == pl.String else c) for c in flat]
    return Table(path, columns, headings, np.arange(1, frame.height + 1))
