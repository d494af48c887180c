"""Tables from frames and from records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edgealloc._base import frames
from edgealloc._base.errors import InputError
from edgealloc._tables import roles
from edgealloc._tables.column import Column, as_text
from edgealloc._tables.table import Table

MAX_KEYS = 10_001  # a label, and a delay to each of the most servers
_MOST_BLANKS = 1 << 24  # beyond 64 for each value


def table_of(value: Any, source: object) -> Table | None:
    """A frame, a record array, a mapping of columns or a list of records; else None."""
    if isinstance(value, list | tuple) and value and all(isinstance(v, Mapping) for v in value):
        return from_records(value, source, "record")
    is_columns = isinstance(value, Mapping) or getattr(getattr(value, "dtype", None), "names", None)
    return from_frame(value, source) if is_columns or frames.is_frame(value) else None


def with_index(frame: Any, source: object) -> Table:
    """A frame as its file would be, in which a pandas index is the first columns."""
    table = from_frame(frame, source)
    if frames.is_pandas(frame):
        if frames.labels_of(frame, 0) is None and frame.index.name is None:
            return table
        levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
        titles = [as_text(level.name) for level in levels]
        columns = [*(Column(level.to_series()) for level in levels), *table.columns]
        headings = [*titles, *(table.headings or map(str, range(table.width)))]
        return Table(source, columns, headings, index=len(levels))
    stored = getattr(getattr(frame, "schema", None), "pandas_metadata", None)
    return with_stored_index(table, stored["index_columns"]) if stored else table


def with_stored_index(table: Table, index: list[Any]) -> Table:
    """With pandas' index first. Arrow and Parquet hold it last, or as a range, and say so."""
    columns, headings = list(table.columns), list(table.header)
    first: list[tuple[str, Column]] = []
    for level in index:
        match level:
            case str() if level in headings:
                k = headings.index(level)
                heading = headings.pop(k)
                first.append(("" if level.startswith("__index_") else heading, columns.pop(k)))
            case {"name": name, "start": int(start), "step": int(step)} if name or start:
                ids = start + step * np.arange(len(table))
                first.append((as_text(name), Column(ids)))
    if not first or table.headings is None:
        return table
    return replace(
        table,
        columns=[column for _, column in first] + columns,
        headings=[heading for heading, _ in first] + headings,
        index=len(first),
    )


def with_pair_as_columns(value: Any) -> Any:
    """What pandas leaves of a group-by on two ends, as a plain frame; anything else as it is."""
    if not frames.is_pandas(value) or value.index.nlevels != 2:
        return value
    levels, titles = value.index.names, list(value.columns) if value.ndim == 2 else []
    are_ends = roles.fits(levels, roles.SOURCE) and roles.fits(levels, roles.TARGET)
    is_measure = len(titles) == 1 and roles.fits(titles, roles.DELAY, roles.LENGTH)
    if (are_ends or is_measure or value.ndim == 1) and not set(levels) & set(titles):
        return value.reset_index(allow_duplicates=True)
    return value


def from_frame(frame: Any, source: object) -> Table:
    """A frame of pandas, Polars or Arrow, a record array, or a mapping of columns."""
    if frames.is_frame(frame):
        titles, given = list(frames.headings(frame)), frames.columns(frame)
    else:
        titles = list(frame if isinstance(frame, Mapping) else frame.dtype.names)
        given = [_sequence(frame[title]) for title in titles]
    unheaded = titles in (list(range(len(titles))), [f"column_{k}" for k in range(len(titles))])
    headings = None if unheaded and titles else list(map(as_text, titles))
    return Table(source, list(map(Column, given)), headings)


def _sequence(values: Any) -> Any:
    if frames.is_column(values) or isinstance(values, list):
        return values
    return list(values) if isinstance(values, tuple | range) else np.atleast_1d(values)


def from_records(records: Sequence[Mapping[Any, Any]], source: object, noun: str) -> Table:
    """A column for each key. One within another is headed as in "location.lat"."""
    rows = [dict(_flattened(record)) for record in records]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if len(keys) > MAX_KEYS or len(keys) * len(rows) > 64 * sum(map(len, rows)) + _MOST_BLANKS:
        raise InputError(f"{source}: the {noun}s have {len(keys):,} different keys, too many")
    columns = [Column([row.get(key) for row in rows]) for key in keys or [""]]
    return Table(source, columns, keys or [""], np.arange(len(rows)), noun)


def _flattened(record: Mapping[Any, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        heading = above + as_text(key)
        if not isinstance(value, Mapping):
            yield heading, value.strip() if isinstance(value, str) else value
        elif value.get("type") == "Point" and isinstance(value.get("coordinates"), list | tuple):
            yield heading, f"POINT ({' '.join(map(as_text, value['coordinates']))})"
        elif heading.count(".") < 100:  # a mapping may hold itself
            yield from _flattened(value, heading + ".")
