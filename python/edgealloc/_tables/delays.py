"""Tables of measured delays, and picking from them by label."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._tables.cells import is_word
from edgealloc._tables.demand import DemandColumn, chosen_column, pointer
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import numerals, positions
from edgealloc._tables.no_route import warn_of_no_route
from edgealloc._tables.roles import KILOMETRES, MILLISECONDS, ColumnChoice
from edgealloc._tables.table import Table

ALWAYS_DENSE = 1 << 24  # pairs


class DelayTable(ABC):
    """Labels of None stand for 0, 1, ... in the table's own order."""

    source: object
    shape: tuple[int, int]
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    unit: str | None = None  # that the table states
    layout: str = "a matrix"  # in words, for saying what was understood
    demand: DemandColumn | None = None

    @property
    def rows(self) -> list[str]:
        return self.row_labels or numerals(self.shape[0])

    @property
    def columns(self) -> list[str]:
        return self.column_labels or numerals(self.shape[1])

    @property
    def nodes(self) -> list[str]:
        return list(dict.fromkeys(self.rows + self.columns))

    def account(self, unit: str | None = None) -> str:
        """What was understood."""
        size = f"{counted(self.shape[0], 'source')} by {counted(self.shape[1], 'target')}"
        return f"{size} in {unit}; {self.layout}" if unit else f"{size}; {self.layout}"

    @abstractmethod
    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        """These delays, of all rows if None: an array, or a sparse one if it would be wasteful."""

    def devices(self, rows: Sequence[str]) -> Integers | None:
        """Those of these sources, if a column was chosen for them."""
        return None if self.demand is None else self.demand.of(rows, self.rows)

    def take_demand(self, table: Table, choice: ColumnChoice, sources: Integers) -> None:
        """Keep the chosen column of the table that these delays are from, or point to one."""
        if (column := chosen_column(table, choice)) is not None:
            self.demand = DemandColumn(table, column, sources)
            self.layout += f", devices from {table.called(column)}"
        elif choice.option:
            self.layout += pointer(table, choice)

    def scale_to(self, other: DelayTable) -> float:
        """What brings these delays to the other table's unit, where both state one."""
        if self.unit is None or other.unit is None:
            return 1
        for units in MILLISECONDS, KILOMETRES:
            if self.unit in units and other.unit in units:
                return units[self.unit] / units[other.unit]
        raise InputError(f"{other.source} is in {other.unit}, but {self.source} is in {self.unit}")

    def warn_of_gaps(self) -> None:  # noqa: B027
        """Say once, after all picks, how many pairs had no delay."""

    def _warn_of_zeros(self, zeros: Sequence[Integers], counts: Sequence[Integers]) -> None:
        """Given the number of zeros and of delays, off the diagonal, in each row and column."""
        found = []
        for noun, zero, count in zip(("row", "column"), zeros, counts, strict=True):
            if len(places := np.flatnonzero((zero == count) & (count > 1))):
                labels = self.rows if noun == "row" else self.columns
                names = listing((repr(labels[k]) for k in places), len(places))
                found.append(f"{noun}s {names}" if len(places) > 1 else f"{noun} {names}")
        if found:
            warn(
                f"{self.source}: every delay is zero in {' and in '.join(found)}; "
                "zeros count as delays, so leave a cell blank if it was not measured"
            )


class Entries(DelayTable):
    """The pairs that have a delay. A `square` table has nodes along both sides."""

    def __init__(
        self,
        source: object,
        labels: tuple[list[str] | None, list[str] | None],
        shape: tuple[int, int],
        entries: tuple[Integers, Integers, Floats],
        square: bool,
    ) -> None:
        self.source, (self.row_labels, self.column_labels), self.shape = source, labels, shape
        down, across, values = entries
        given = ~np.isnan(values)
        self._down, self._across, self._values = down[given], across[given], values[given]
        warn_of_no_route(self._values, source, "leave their cells blank, or write inf")

        # A terminal and a server with one number need not be one place; with one name they are.
        self._has_diagonal = square or (all(labels) and all(map(is_word, self.columns)))
        own_column = self._diagonal(self.rows, self.columns)
        off = own_column[self._down] != self._across
        sides = [(self._down[off], shape[0]), (self._across[off], shape[1])]
        is_zero = self._values[off] == 0
        self._warn_of_zeros(
            [np.bincount(side[is_zero], minlength=size) for side, size in sides],
            [np.bincount(side, minlength=size) for side, size in sides],
        )
        self._missing = shape[0] * shape[1] - int(off.sum()) - int((own_column >= 0).sum())

    def warn_of_gaps(self) -> None:
        if self._missing:
            warn(
                f"{self.source}: {counted(self._missing, 'pair')} blank or missing, "
                "taken as forbidden"
            )

    def _diagonal(self, rows: Sequence[str], columns: Sequence[str]) -> Integers:
        """For each row, the column of the same node, or -1."""
        return positions(rows, columns) if self._has_diagonal else np.full(len(rows), -1)

    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        down, is_listed = self._down, np.ones(self.shape[0], bool)
        if rows is not None:
            down, is_listed = positions(self.rows, rows)[down], positions(rows, self.rows) >= 0
        rows = self.rows if rows is None else rows
        shape = len(rows), len(columns)
        across = positions(self.columns, columns)[self._across]
        kept = (down >= 0) & (across >= 0)
        down, across = down[kept], across[kept]

        # A node on one side of the table alone has no cells to be blank, but lacks pairs too.
        own_column = self._diagonal(rows, columns)
        has_column = positions(columns, self.columns) >= 0
        unlisted_diagonal = (own_column >= 0) & ~(is_listed & has_column[own_column])
        inside = int(is_listed.sum()) * int(has_column.sum())
        self._missing += shape[0] * shape[1] - inside - int(unlisted_diagonal.sum())
        own_column[down[own_column[down] == across]] = -1  # those are given
        blank = np.flatnonzero(own_column >= 0)
        places = np.append(down, blank), np.append(across, own_column[blank])
        values: Floats = np.append(self._values[kept], np.zeros(len(blank)))
        if shape[0] * shape[1] > max(ALWAYS_DENSE, 4 * len(values)) and rows is not columns:
            from scipy import sparse

            return sparse.csr_array((values, places), shape=shape)
        dense = np.full(shape, np.inf)
        dense[places] = values
        return dense
