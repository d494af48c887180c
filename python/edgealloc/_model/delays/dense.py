"""Delays in memory: one array, or one array for each server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.frames import columns, is_pandas
from edgealloc._base.numbers import as_array, core_readable, is_number
from edgealloc._base.types import Flags, Floats, Integers, frozen
from edgealloc._model.delays.base import Delays, checked_shape


class Matrix(Delays):
    def __init__(self, values: NDArray[Any], forbidden: Flags | None = None) -> None:
        self.shape = values.shape
        self.values = values
        self.forbidden = forbidden

    def source(self) -> _core.Source:
        return _core.matrix(self.values, self.forbidden)

    def rows(self, which: slice | Integers) -> Floats:
        if isinstance(which, slice) or not self.values.flags.c_contiguous:
            block = np.asarray(self.values[which], np.float64)
        else:  # the quicker on short rows, but it would first copy an array of any other layout
            block = np.asarray(self.values.take(which, 0), np.float64)
        return block if self.forbidden is None else np.where(self.forbidden[which], np.inf, block)

    def public(self) -> Any:
        values = frozen(self.values)
        if self.forbidden is None:
            return values
        return np.ma.MaskedArray(values, frozen(self.forbidden))

    def cell(self, terminal: int, server: int) -> Any:
        return self.values[terminal, server]


class Columns(Delays):
    def __init__(self, columns: Sequence[NDArray[Any]]) -> None:
        self.shape = len(columns[0]), len(columns)
        self.columns = columns  # each n x 1

    def source(self) -> _core.Source:
        return _core.columns(self.columns)

    def rows(self, which: slice | Integers) -> Floats:
        return np.hstack([column[which] for column in self.columns], dtype=np.float64)

    def cell(self, terminal: int, server: int) -> Any:
        return self.columns[server][terminal, 0]


def from_array(values: Any, argument: str = "terminal_delay") -> Matrix:
    """An array, a masked array, or nested sequences."""
    array = as_array(values, argument)
    checked_shape(array.shape, argument)
    forbidden = getattr(values, "mask", None) if isinstance(values, np.ndarray) else None
    if forbidden is None or np.ndim(forbidden) == 0:
        return Matrix(core_readable(array, argument))
    if array.dtype.kind == "O":
        array = np.where(forbidden, np.inf, array)
    return Matrix(core_readable(array, argument), forbidden)


def from_frame(frame: Any, order: Sequence[int], argument: str = "terminal_delay") -> Delays:
    """The columns of a pandas, Polars or Arrow frame, in the given order."""
    series = columns(frame)
    arrays = [_column(series[k], argument) for k in order]
    block = arrays[0].base
    one_block = isinstance(block, np.ndarray) and all(array.base is block for array in arrays)
    if one_block and is_pandas(frame) and list(order) == sorted(order):
        return from_array(frame.to_numpy(), argument)
    return Columns([core_readable(a[:, None], argument, k) for k, a in enumerate(arrays)])


def _column(column: Any, argument: str) -> NDArray[Any]:
    if hasattr(column, "sparse") and column.sparse.density < 1:
        fill = column.sparse.fill_value
        if is_number(fill) and fill == 0:
            raise InputError(
                f"{argument} has sparse columns that cannot tell a delay of 0 from a missing pair; "
                "use .sparse.to_dense(), with inf for a pair that is forbidden"
            )
    return as_array(column, argument)
