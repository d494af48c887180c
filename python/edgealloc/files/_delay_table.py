"""Tables of measured delays, and picking from them by label."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import core_readable
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.delays.dense import Columns
from edgealloc._model.names import refuse_repeats
from edgealloc.files import _cells
from edgealloc.files._arrays import is_npy, map_npy
from edgealloc.files._choices import Choices
from edgealloc.files._layout import Long, find_layout
from edgealloc.files._lists import respelled
from edgealloc.files._open.access import PathLike, read_bytes, warn
from edgealloc.files._table import Table

_ALWAYS_DENSE = 1 << 24  # pairs


class DelayTable(ABC):
    """Labels of None stand for 0, 1, ... in the table's own order."""

    path: PathLike
    shape: tuple[int, int]
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    unit: str | None = None

    @property
    def rows(self) -> list[str]:
        return self.row_labels or list(map(str, range(self.shape[0])))

    @property
    def columns(self) -> list[str]:
        return self.column_labels or list(map(str, range(self.shape[1])))

    @property
    def nodes(self) -> list[str]:
        return list(dict.fromkeys(self.rows + self.columns))

    @abstractmethod
    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        """These delays, of all rows if None: an array, or a sparse one if it would be wasteful."""

    def warn_of_gaps(self) -> None:  # noqa: B027
        """Say once, after all picks, how many pairs had no delay."""

    def _warn_of_zeros(self, zeros: Sequence[Integers], counts: Sequence[Integers]) -> None:
        """Given the number of zeros and of delays, off the diagonal, in each row and column."""
        found = []
        for noun, zero, count in zip(("row", "column"), zeros, counts, strict=True):
            if len(places := np.flatnonzero((zero == count) & (count > 1))):
                labels = self.rows if noun == "row" else self.columns
                names = listing((repr(labels[k]) for k in places), len(places))
                found.append(f"{noun}{'s' * (len(places) > 1)} {names}")
        if found:
            warn(
                f"{self.path}: every delay is zero in {' and in '.join(found)}; "
                "zeros count as delays, so leave a cell blank if it was not measured"
            )


def read_delay_table(path: PathLike, choices: Choices, square: bool) -> DelayTable:
    """A `square` table has nodes along both sides, and so a diagonal."""
    result: DelayTable
    if is_npy(path):
        result = _Array(path, map_npy(path), square)
    else:
        result = _Entries(Table.read(read_bytes(path), path), choices, square)
    rows, columns = result.shape
    if square and rows != columns and not (result.row_labels and result.column_labels):
        raise InputError(
            f"{path} has {counted(rows, 'row')} and {counted(columns, 'column')} of delays; "
            "without labels on both sides, it must be square"
        )
    return result


class _Array(DelayTable):
    def __init__(self, path: PathLike, values: NDArray[Any], square: bool) -> None:
        if values.ndim != 2 or values.dtype.kind not in "iuf":
            raise InputError(
                f"{path} has shape {values.shape} and type {values.dtype}, not a table of numbers"
            )
        self.path, self.shape, self._values = path, values.shape, values
        if values.size <= _ALWAYS_DENSE:  # a larger one is not worth another pass
            counts = np.eye(len(values), values.shape[1]) * square == 0
            zeros = (values == 0) & counts
            self._warn_of_zeros([zeros.sum(1), zeros.sum(0)], [counts.sum(1), counts.sum(0)])

    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        across = np.array(columns, np.intp)
        if rows is not None:
            return self._values[np.ix_(np.array(rows, np.intp), across)]
        if np.array_equal(across, np.arange(self.shape[1])):
            return self._values
        # This copies nothing, unless the core cannot read the type.
        path = str(self.path)
        return Columns(
            [core_readable(self._values[:, k : k + 1], path, k) for k in across.tolist()]
        )


class _Entries(DelayTable):
    """The pairs that a text table has a delay for."""

    def __init__(self, table: Table, choices: Choices, square: bool) -> None:
        self.path, self._absent = table.path, 0
        layout = find_layout(table, choices, square)
        if not len(table):
            raise InputError(f"{self.path}: there are no delays")
        if isinstance(layout, Long):
            span = range(layout.value, layout.value + 1)
            down, across = self._long_labels(table, layout)
        else:
            span = range(1 if layout.row_labels else 0, table.width)
            down, across = self._wide_labels(table, span, square)
        values = table.numbers(span, _cells.DELAY)
        heading = " ".join((table.headings or [])[: span.start + 1][-2:])
        if (
            re.search(r"(?i)(\b|_)ms\b", heading)
            or table.block(span)[:100].str.contains("ms$").any()
        ):
            self.unit = "ms"
        given = ~np.isnan(values)
        self._down, self._across, self._values = down[given], across[given], values[given]

        # A terminal and a server with one number need not be one place; with one name they are.
        self._has_diagonal = square or bool(
            self.row_labels and self.column_labels and _cells.is_text(pl.Series(self.columns)).all()
        )
        own_column = self._diagonal(self.rows, self.columns)
        off = own_column[self._down] != self._across
        sides = [(self._down[off], self.shape[0]), (self._across[off], self.shape[1])]
        is_zero = self._values[off] == 0
        self._warn_of_zeros(
            [np.bincount(side[is_zero], minlength=size) for side, size in sides],
            [np.bincount(side, minlength=size) for side, size in sides],
        )
        self._missing = (
            self.shape[0] * self.shape[1] - int(off.sum()) - int((own_column >= 0).sum())
        )

    def warn_of_gaps(self) -> None:
        # A node on one side of the table alone has no cells to be blank, but lacks pairs too.
        if missing := self._missing + self._absent:
            warn(f"{self.path}: {counted(missing, 'pair')} blank or missing, taken as forbidden")

    def _long_labels(self, table: Table, layout: Long) -> tuple[Integers, Integers]:
        ends = table.labels(layout.source, "source"), table.labels(layout.target, "target")
        self.row_labels, self.column_labels = (
            e.unique(maintain_order=True).to_list() for e in ends
        )
        self.shape = len(self.rows), len(self.columns)
        down, across = positions_in(ends[0], self.rows), positions_in(ends[1], self.columns)
        table.refuse_repeats(
            down * self.shape[1] + across, lambda k: f"the pair {ends[0][k]!r} to {ends[1][k]!r}"
        )
        return down, across

    def _wide_labels(self, table: Table, span: range, square: bool) -> tuple[Integers, Integers]:
        self.shape = len(table), len(span)
        if not span:
            raise InputError(f"{self.path}: there are no delays")
        if table.separator is not None and (len(table.separator) > 1 or table.headings is None):
            table.refuse_ragged(span.stop)  # a short row would not tell which cell it lacks
        if table.headings is not None:
            self.column_labels = (table.headings + [""] * span.stop)[span.start : span.stop]
            if "" in self.column_labels:
                column = span.start + self.column_labels.index("") + 1
                raise InputError(f"{self.path}: column {column} has no label in the header")
            refuse_repeats(self.column_labels, f"{self.path}: the header")
        if span.start:
            self.row_labels = table.names(0).to_list()
        if square and self.row_labels and self.column_labels:
            self.column_labels = respelled(self.column_labels, self.row_labels)
        if square and self.shape[0] == self.shape[1]:  # labels on one side serve for both
            self.row_labels = self.row_labels or self.column_labels
            self.column_labels = self.column_labels or self.row_labels
        down, across = np.indices(self.shape, np.int32).reshape(2, -1)
        return down, across

    def _diagonal(self, rows: Sequence[str], columns: Sequence[str]) -> Integers:
        """For each row, the column of the same node, or -1."""
        return positions_in(rows, columns if self._has_diagonal else [])

    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        rows = self.rows if rows is None else rows
        shape = checked_shape((len(rows), len(columns)), str(self.path))
        down = positions_in(self.rows, rows)[self._down]
        across = positions_in(self.columns, columns)[self._across]
        kept = (down >= 0) & (across >= 0)
        down, across = down[kept], across[kept]

        own_column = self._diagonal(rows, columns)
        listed = positions_in(rows, self.rows) >= 0, positions_in(columns, self.columns) >= 0
        unlisted_diagonal = (own_column >= 0) & ~(listed[0] & listed[1][own_column])
        inside = int(listed[0].sum()) * int(listed[1].sum())
        self._absent += shape[0] * shape[1] - inside - int(unlisted_diagonal.sum())
        own_column[down[own_column[down] == across]] = -1  # those are given
        blank = np.flatnonzero(own_column >= 0)
        places = np.append(down, blank), np.append(across, own_column[blank])
        values: Floats = np.append(self._values[kept], np.zeros(len(blank)))
        if shape[0] * shape[1] > max(_ALWAYS_DENSE, 4 * len(values)) and rows is not columns:
            from scipy import sparse

            return sparse.csr_array((values, places), shape=shape)
        dense = np.full(shape, np.inf)
        dense[places] = values
        return dense


def positions_in(labels: Sequence[str] | pl.Series, among: Sequence[str]) -> Integers:
    """Where each label is, or -1."""
    known = pl.DataFrame({"label": pl.Series(among, dtype=pl.String)}).with_row_index()
    wanted = pl.DataFrame({"label": pl.Series(labels, dtype=pl.String)})
    found = wanted.join(known, on="label", how="left", maintain_order="left")["index"]
    return np.array(found.cast(pl.Int64).fill_null(-1))
