"""Frames and columns of pandas, Polars, Arrow and xarray, without importing any of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from edgealloc._base.forks import require_polars


def is_pandas(value: object) -> bool:
    """Whether this is a pandas DataFrame or Series."""
    return hasattr(value, "iloc")


def is_xarray(value: object) -> bool:
    return hasattr(type(value), "isel")


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns")


def is_column(value: Any) -> bool:
    """Whether this is a Series, an Index, an Arrow array or a DataArray of one dimension."""
    kind = type(value)
    from_library = hasattr(kind, "to_list") or hasattr(kind, "to_pylist") or is_xarray(value)
    return from_library and not is_frame(value) and getattr(value, "ndim", 1) == 1


def is_lazy(value: Any) -> bool:
    """Whether this is a Dask collection, or wraps one."""
    return hasattr(value, "__dask_graph__") and value.__dask_graph__() is not None


def collected(value: Any) -> Any:
    """The result of a Polars LazyFrame; anything else as it is."""
    if not (hasattr(type(value), "collect") and hasattr(value, "collect_schema")):
        return value
    require_polars("a LazyFrame")
    return value.collect()


def headings(frame: Any) -> Any:
    return frame.column_names if hasattr(type(frame), "column_names") else frame.columns


def shape_of(matrix: Any) -> tuple[int, ...]:
    """Of an array or a frame. A RecordBatch of an older pyarrow has no `shape`."""
    return (len(matrix), len(headings(matrix))) if is_frame(matrix) else tuple(matrix.shape)


def columns(frame: Any) -> list[Any]:
    if is_pandas(frame):
        return [column for _, column in frame.items()]
    return list(frame.get_columns() if hasattr(frame, "get_columns") else frame.columns)


def first_rows(frame: Any, count: int) -> Any:
    return frame.iloc[:count] if is_pandas(frame) else frame.slice(0, count)


def with_columns(frame: Any, wanted: list[str]) -> Any:
    """A frame of only those that are so headed."""
    texts = {*wanted, *(f"{text}.0" for text in wanted)}
    kept = [k for k, heading in enumerate(headings(frame)) if str(heading) in texts]
    if is_pandas(frame):
        return frame.iloc[:, kept]
    return frame.select(kept) if hasattr(type(frame), "column_names") else frame[:, kept]


def listed(column: Any) -> list[Any]:
    """The values of a column or any iterable, as Python's own where a library can make them."""
    for method in "to_pylist", "to_list", "tolist":
        if hasattr(type(column), method):
            return list(getattr(column, method)())
    return list(column.values.tolist() if is_xarray(column) else column)


def is_wide(column: Any) -> bool:
    """Whether this is a Polars column of integers that NumPy has no type for."""
    return hasattr(type(column), "n_unique") and str(column.dtype).endswith("Int128")


def index_of(value: Any, axis: int = 0) -> Any:
    """The pandas Index along an axis of a pandas or xarray object, if it has one."""
    if is_pandas(value):
        return value.axes[axis]
    if is_xarray(value) and axis < value.ndim:
        return value.indexes.get(value.dims[axis])
    return None


def labels_of(matrix: Any, axis: int) -> Any:
    """The labels along an axis of a frame or DataArray, unless they only count from 0."""
    labels = headings(matrix) if axis and is_frame(matrix) else index_of(matrix, axis)
    if labels is not None and is_xarray(matrix):
        return None if np.array_equal(labels, np.arange(len(labels))) else labels
    return None if getattr(labels, "start", None) == 0 and labels.step == 1 else labels
