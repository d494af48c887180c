"""Typed columns with their headings, units and places in the source."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._tables import cells, roles
from edgealloc._tables.column import Column, Merged, Uncomputed
from edgealloc._tables.roles import NO_CHOICE, ColumnChoice, Role

if TYPE_CHECKING:
    import polars as pl

HEAD_ROWS = 120
_UNCOMPUTED = "is a formula without a stored value; save the workbook from a spreadsheet program"


@dataclass(frozen=True)
class Table:
    """Rows of a file or a frame. Without `headings`, a header may still be among the rows."""

    source: object  # what messages call it: a path, or an argument
    columns: Sequence[Column]
    headings: list[str] | None = None
    lines: Integers | None = None  # each row's number in the source, if not 0, 1, ...
    noun: str = "row"  # what those numbers count
    position: tuple[Floats, Floats] | None = None  # a geometry's degrees north and east, or NaN
    separator: str | None = None  # of a text table: a character, or a pattern for spaces
    sizes: Integers | None = None  # how many cells each row of a text table or sheet has
    units: dict[int, str] = field(default_factory=dict)  # from a row under the header
    index: int = 0  # how many of the first columns are known to label the rows
    features: Integers | None = None  # whose point each row is, if some feature has several

    def __len__(self) -> int:
        if self.position is not None:
            return len(self.position[0])
        return len(self.columns[0]) if self.columns else 0

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def header(self) -> list[str]:
        """The headings, of which there may be none."""
        return self.headings or []

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as text, each up to its last cell that is not empty."""
        tops = map(self.top, range(self.width))
        rows = map(list, zip(*tops, strict=True))
        return [row[: max((k + 1 for k, c in enumerate(row) if c), default=0)] for row in rows]

    def take(self, rows: slice | Integers) -> Table:
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            lines=(np.arange(len(self)) if self.lines is None else self.lines)[rows],
            position=self.position and (self.position[0][rows], self.position[1][rows]),
            sizes=None if self.sizes is None else self.sizes[rows],
            features=None if self.features is None else self.features[rows],
        )

    def text(self, column: int) -> pl.Series:
        return self.columns[column].text

    def heading(self, column: int) -> str:
        return self.headings[column] if self.headings else ""

    def top(self, column: int, rows: int = HEAD_ROWS) -> list[str]:
        """The column's first cells."""
        return self.columns[column].take(slice(rows)).strings()

    def fits(self, column: int, *wanted: Role) -> bool:
        """Whether the column's heading fits one of the roles."""
        return roles.fits([self.heading(column)], *wanted)

    def unit(self, column: int) -> str | None:
        """The unit of time or length that the column states, or a column of units after it."""
        if self.columns[column].is_duration:
            return "ms"
        if column + 1 < self.width and self.heading(column + 1).lower() in ("unit", "units"):
            units = set(map(roles.unit_in, self.columns[column + 1].coded()[1])) - {None}
            if len(units) > 1:
                raise InputError(f"{self.source}: {self.called(column)} is in several units")
            if units:
                return units.pop()
        return roles.unit_in(self.units.get(column) or self.heading(column))

    def numbers(
        self,
        columns: int | Sequence[int],
        quantity: cells.Quantity,
        whose: Callable[[int], str] | None = None,
    ) -> Floats:
        """The values of these columns, one after another, with NaN for a blank.

        `whose` tells an error whom a row is about.
        """
        span = range(columns, columns + 1) if isinstance(columns, int) else columns
        rows = len(self)

        def refuse(k: int, cause: str) -> InputError:
            row, column = k % rows, span[k // rows]
            cell = self.columns[column].take(slice(row, row + 1))
            cause = _UNCOMPUTED if _is_uncomputed(cell.given) else cause
            place = self.place(row, column) + (f", {whose(row)}" if whose else "")
            return InputError(f"{place}: {cell.strings()[0][:60]!r} {cause}")

        chosen = [self.columns[k] for k in span]
        if quantity.whole:
            chosen = list(map(_counted_once, chosen))
        return cells.numbers(chosen, quantity, refuse, self.separator)

    def coded(self, column: int, noun: str, remedy: str = "") -> tuple[Integers, list[str]]:
        """`Column.coded`, for a column in which no cell is empty."""
        self.refuse_uncomputed(column)
        codes, labels = self.columns[column].coded()
        if "" in labels:
            row = int(np.argmax(codes == labels.index("")))
            raise InputError(f"{self.place(row, column)}: the {noun} is missing{remedy}")
        return codes, labels

    def names(self, column: int, remedy: str = "") -> pl.Series:
        """A column of distinct names."""
        self.refuse_uncomputed(column)
        names = self.text(column)
        if (names == "").any() or names.n_unique() < len(names):
            codes, _ = self.coded(column, "name", remedy)
            self.refuse_repeats(codes, lambda k: f"the name {names[k]!r}", remedy)
        return names

    def find(self, role: Role, choice: ColumnChoice = NO_CHOICE) -> int | None:
        """The column that was chosen, or else the best fit for the role. A tie is an error."""
        if choice.column is None:
            ranks = roles.candidates(self.header, role)
            if ranks and len(ranks[0]) > 1:
                tied = listing(repr(self.heading(k)) for k in ranks[0])
                remedy = f"; choose one with {choice.option}" if choice.option else ""
                raise InputError(
                    f"{self.source}: each of the columns {tied} could be the {role.noun}{remedy}"
                )
            return ranks[0][0] if ranks else None
        if len(found := choice.among(self.header)) == 1:
            return found[0]
        if str(choice.column).isdecimal() and 1 <= int(choice.column) <= self.width:
            return int(choice.column) - 1
        raise InputError(
            f"{self.source}: {choice.option} is {choice.column!r}, which names "
            f"{'several columns' if found else 'no column'}; there are {self.describe_columns()}"
        )

    def may_have(self, role: Role, choice: ColumnChoice) -> bool:
        """Whether this is the table to `find` the column in, if another may have it instead."""
        if not choice.is_made:
            return roles.fits(self.header, role)
        return not choice.is_heading or bool(choice.among(self.header))

    def place(self, row: int, column: int | None = None) -> str:
        """As in "sites.csv, line 7, column 'lat'"."""
        text = f"{self.source}, {self.line(row)}"
        return text if column is None else f"{text}, column {self.label(column)}"

    def label(self, column: int) -> str:
        """As in "'lat'", or the number of a column without a heading."""
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

    def line(self, row: int) -> str:
        return f"{self.noun} {row if self.lines is None else self.lines[row]}"

    def called(self, *columns: int) -> str:
        """As in `"lat" and "lon"`, or `column 2`, for saying what was understood."""
        return listing(
            f'"{self.heading(k)}"' if self.heading(k) else f"column {k + 1}" for k in columns
        )

    def describe_columns(self) -> str:
        if self.headings is None:
            return f"{counted(self.width, 'column')} without a header"
        return listing(map(repr, self.headings), most=30) or "no columns"

    def refuse_multipoints(self, counts: str, noun: str) -> None:
        """Raise if a feature has several rows, as each would get the whole of its `counts`."""
        if self.features is None or not len(ties := np.flatnonzero(np.diff(self.features) == 0)):
            return
        points = np.count_nonzero(self.features == self.features[ties[0]])
        raise InputError(
            f"{self.place(ties[0])} is a MultiPoint of {points:,} points, and {counts} does not "
            f"say how its {noun} divides among them; make each point a feature with its own "
            f"{noun}, or export the centroids"
        )

    def refuse_ragged(self) -> None:
        """Raise for a row that has fewer cells than the table."""
        if self.sizes is not None and (row := first_true(self.sizes < self.width)) is not None:
            has = counted(self.sizes[row], "cell")
            raise InputError(f"{self.place(row)} has {has}, but the table is {self.width} wide")

    def refuse_repeats(
        self, keys: Integers, describe: Callable[[int], str], remedy: str = ""
    ) -> None:
        """Raise if two rows have the same key, naming both."""
        if np.diff(np.sort(keys)).all():
            return
        is_repeat = np.ones(len(keys), bool)
        is_repeat[np.unique(keys, return_index=True)[1]] = False
        repeat, *more = np.flatnonzero(is_repeat).tolist()
        first = int(np.argmax(keys == keys[repeat]))
        fault = f"{self.place(repeat)} repeats {describe(first)} from {self.line(first)}"
        others = f" (also repeated: {listing(map(describe, more), len(more))})" if more else ""
        raise InputError(fault + others + remedy)

    def refuse_uncomputed(self, column: int) -> None:
        if _is_uncomputed(given := self.columns[column].given):
            row = [isinstance(cell, Uncomputed) for cell in given].index(True)
            raise InputError(f"{self.place(row, column)}: {given[row][:60]!r} {_UNCOMPUTED}")


def _is_uncomputed(given: Any) -> bool:
    return isinstance(given, list) and any(isinstance(cell, Uncomputed) for cell in given)


def _counted_once(column: Column) -> Column:
    """A count in merged cells is that of the first row alone, lest it be multiplied."""
    if not isinstance(column.given, list):
        return column
    return Column([None if isinstance(cell, Merged) else cell for cell in column.given])
