"""Delays in a SciPy sparse array, where a pair that is not stored is forbidden."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import core_readable
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.base import Delays, checked_shape

_ENTRIES_AT_ONCE = 1 << 18  # NumPy cannot be interrupted within a call


class RepeatedPairError(Exception):
    """Holds a terminal and a server, for a caller that knows their names."""


class Sparse(Delays):
    """Views compressed rows. Any other format is converted to them."""

    def __init__(self, array: Any) -> None:
        self.shape = checked_shape(array.shape)
        if array.format == "dia":
            raise InputError("the dia format cannot tell a stored 0 from a missing pair; use csr")
        if array.format == "bsr" and array.blocksize != (1, 1) and not array.data.all():
            raise InputError(
                "the bsr format pads its blocks with 0, so it cannot tell a stored 0 from a "
                "missing pair; use csr, and eliminate_zeros() if no delay is 0"
            )
        if array.dtype.kind not in "iuf":
            raise InputError(
                f"terminal_delay holds values of type {array.dtype}; delays are real numbers"
            )
        self._given = array
        if array.format == "csr":
            starts, self._columns, values = array.indptr, array.indices, array.data
        else:
            starts, self._columns, values = _by_rows(array.tocoo(copy=False))
        fits = self._columns.dtype == np.int32 and len(self._columns) < 2**31
        self._starts = starts.astype(np.int32 if fits else np.int64, copy=False)
        self._values = np.ascontiguousarray(
            core_readable(values[:, None], "terminal_delay.data")[:, 0]
        )
        try:
            if len(starts) != len(self) + 1:
                raise ValueError("indptr does not fit the shape")
            self.source()
        except _core.BadDelayError as repeated:
            raise RepeatedPairError(*repeated.args) from None
        except ValueError as error:
            raise InputError(f"terminal_delay is a malformed sparse array: {error}") from None

    def source(self) -> _core.Source:
        return _core.sparse(self.shape[1], self._starts, self._columns, self._values)

    def rows(self, which: slice | Integers) -> Floats:
        chosen = np.arange(*which.indices(len(self))) if isinstance(which, slice) else which
        starts, counts = self._starts[chosen], self._starts[chosen + 1] - self._starts[chosen]
        entries = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        block = np.full((len(chosen), self.shape[1]), np.inf)
        rows = np.repeat(np.arange(len(chosen)), counts)
        block[rows, self._columns[entries]] = self._values[entries]
        return block

    def public(self) -> Any:
        return self._given

    def cell(self, terminal: int, server: int) -> Any:
        row = slice(self._starts[terminal], self._starts[terminal + 1])
        return self._values[row][self._columns[row] == server][0]


def _by_rows(entries: Any) -> tuple[Integers, Integers, NDArray[Any]]:
    """A COO array's starts, columns and values by rows. SciPy would add up repeated pairs."""
    pieces = [slice(k, k + _ENTRIES_AT_ONCE) for k in range(0, entries.nnz, _ENTRIES_AT_ONCE)]
    starts = np.zeros(entries.shape[0] + 1, np.int64)
    for piece in pieces:
        np.add.at(starts[1:], entries.row[piece], 1)
    free = np.cumsum(starts, out=starts).copy()
    columns, values = np.empty_like(entries.col), np.empty_like(entries.data)
    for piece in pieces:  # or the first scattered piece would wait for all the pages
        columns[piece] = values[piece] = 0
    for piece in pieces:
        order = np.argsort(entries.row[piece], kind="stable")
        rows = entries.row[piece][order]
        places = free[rows] + np.arange(len(rows)) - np.searchsorted(rows, rows)
        columns[places], values[places] = entries.col[piece][order], entries.data[piece][order]
        np.add.at(free, rows, 1)
    return starts, columns, values
