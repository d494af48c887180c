"""The one reader that all tables pass through."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._tables import roles as _columns
from edgealloc.files import _cells
from edgealloc.files._choices import Choice
from edgealloc.files._open.access import PathLike, warn
from edgealloc.files._split import Split, split

_TITLE_ROWS = 50
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean")


class Table:
    """Rows of trimmed text, without the empty ones. A cell past the end of its row is blank."""

    def __init__(self, source: Split, path: PathLike, trim: bool = True) -> None:
        rows, lines, self._noun, self.separator, self.typed = source
        self.path = path
        self.headings: list[str] | None = None
        sizes = rows.list.len().to_numpy().astype(np.int64)
        cells = rows.filter(pl.Series(sizes > 0)).explode()
        if trim:
            cells = cells.str.strip_chars()
        self._cells = cells.append(pl.Series([""])).rechunk()  # the last stands for missing ones
        lines, sizes = lines.filter(pl.Series(sizes > 0)), sizes[sizes > 0]
        starts = np.cumsum(sizes) - sizes

        # A row's width ends with its last cell that is not empty.
        filled = np.flatnonzero((self._cells != "").to_numpy())
        if not len(filled):
            raise InputError(f"{path}: there is no data")
        last = np.append(-1, filled)[np.searchsorted(filled, starts + sizes)]
        widths = np.maximum(last + 1 - starts, 0)
        comments = (widths == 1) & self._cells.gather(starts).str.contains("^(#|```)").to_numpy()
        kept = (widths > 0) & ~(comments & (widths.max() > 1))
        self._starts, self.widths, self.sizes = starts[kept], widths[kept], sizes[kept]
        self._lines = lines.to_numpy()[kept]

    @classmethod
    def read(cls, data: bytes, path: PathLike, maybe_one_column: bool = False) -> Table:
        """The table in a file's bytes. In a list of names, spaces seldom part columns."""
        return cls(split(data, path, maybe_one_column), path)

    def __len__(self) -> int:
        return len(self._starts)

    @property
    def width(self) -> int:
        return max(int(self.widths.max(initial=0)), len(self.headings or ()))

    def row(self, k: int) -> list[str]:
        return self._cells.slice(int(self._starts[k]), int(self.widths[k])).to_list()

    def column(self, k: int) -> pl.Series:
        return self.block(range(k, k + 1))

    def block(self, columns: range) -> pl.Series:
        """The cells of these columns, one row after another."""
        if len(self) * len(columns) > 64 * len(self._cells) + (1 << 20):
            raise InputError(f"{self.place(int(self.widths.argmax()))} is far wider than the rest")
        offsets = np.arange(columns.start, columns.stop)
        inside = offsets < self.widths[:, None]
        places = np.where(inside, self._starts[:, None] + offsets, len(self._cells) - 1)
        return self._cells.gather(places.ravel())

    def numbers(self, columns: int | range, quantity: _cells.Quantity) -> Floats:
        """The values of these columns, one row after another, with NaN for a blank."""
        span = range(columns, columns + 1) if isinstance(columns, int) else columns

        def place(k: int) -> str:
            return self.place(k // len(span), span[k % len(span)])

        return _cells.numbers(self.block(span), quantity, place, self.separator)

    def place(self, row: int, column: int | None = None) -> str:
        """As in "sites.csv, line 7, column 'lat'"."""
        text = f"{self.path}, {self.line(row)}"
        if column is None:
            return text
        heading = (
            self.headings[column] if column < len(self.headings or ()) and self.headings else ""
        )
        return f"{text}, column {repr(heading) if heading else column + 1}"

    def line(self, row: int) -> str:
        return f"{self._noun} {self._lines[row]}"

    def find_header(self, is_header: Callable[[list[str]], bool]) -> bool:
        """Take the first row that passes as the header, and drop any title above it."""
        passing = (k for k in range(min(len(self), _TITLE_ROWS)) if is_header(self.row(k)))
        if (first := next(passing, None)) is None:
            return False
        usual = np.median(self.widths)  # a title may name the columns too, but is narrower
        self.take_header(
            next((k for k in chain([first], passing) if self.sizes[k] >= usual), first)
        )
        return True

    def take_header(self, row: int = 0, indent: int = 0) -> None:
        self.headings = [""] * indent + self.row(row)
        width = int(self.sizes[row]) + indent
        self._drop(row + 1)
        for k in np.flatnonzero(self.widths > width)[:1].tolist():
            raise InputError(
                f"{self.place(k)} has {counted(self.widths[k], 'cell')}, "
                f"but the header has {width}; "
                "a name or number that holds the separator needs quotation marks"
            )

    def drop_title(self, is_data: Callable[[list[str]], bool] = lambda _: False) -> None:
        """Drop the first rows while they are words that fill less of the table than a header."""
        usual = int(np.median(self.widths))
        by_spaces = self.separator is not None and len(self.separator) > 1
        for _ in range(min(len(self) - 1, _TITLE_ROWS)):
            row, below = self.row(0), self.row(1)
            text = _cells.is_text(pl.Series(row))
            if self.typed or not text[0] or is_data(row):
                return
            is_short = len(row) < max(usual - 1, min(usual, 2))
            if len(below) > 1 and _cells.is_text(pl.Series(below[1:])).all():
                # A header follows, unless both rows are pairs of names.
                is_title = (
                    is_short
                    or len(row) < len(below)
                    or (
                        by_spaces
                        and len(self) > 2
                        and _cells.count_numbers(self.row(2)) > 0
                        and not _cells.count_numbers(row[2:3])
                    )
                )
            else:
                # Before data, a label with blanks or a few numbers is data too.
                is_label = " " not in row[0] and (self.sizes[0] > 1 or len(row) > 1)
                is_title = (is_short and not is_label) or (by_spaces and len(row) > usual)
                if is_title and self.sizes[0] == self.sizes[1]:
                    warn(f"{self.place(0)} is taken as a title, and not read")
            if not is_title:
                return
            self._drop(1)

    def _drop(self, rows: int) -> None:
        self._starts, self._lines = self._starts[rows:], self._lines[rows:]
        self.widths, self.sizes = self.widths[rows:], self.sizes[rows:]

    def find(self, role: _columns.Role, choice: Choice | None = None) -> int | None:
        """The column that was chosen, or else the one whose heading fits the role."""
        headings = self.headings or []
        if choice is None or choice.column is None:
            remedy = f"; choose one with {choice.option}" if choice else ""
            return _columns.find_column(headings, role, str(self.path), remedy)
        if len(found := matches(headings, choice)) == 1:
            return found[0]
        if str(choice.column).isdecimal() and 1 <= int(choice.column) <= self.width:
            return int(choice.column) - 1
        raise InputError(
            f"{self.path}: {choice.option} is {choice.column!r}, which names "
            f"{'several columns' if found else 'no column'}; there are {self.describe_columns()}"
        )

    def describe_columns(self) -> str:
        if self.headings:
            return listing(map(repr, self.headings))
        return f"{counted(self.width, 'column')} without a header"

    def labels(self, column: int, noun: str, remedy: str = "") -> pl.Series:
        """A column in which no cell is empty."""
        cells = self.column(column)
        for k in (cells == "").arg_true()[:1]:
            raise InputError(f"{self.place(k, column)}: the {noun} is missing{remedy}")
        return cells

    def names(self, column: int, remedy: str = "") -> pl.Series:
        """A column of distinct names."""
        names = self.labels(column, "name", remedy)
        self.warn_of_total(names)
        self.refuse_repeats(names, lambda k: f"the name {names[k]!r}", remedy)
        return names

    def warn_of_total(self, names: pl.Series) -> None:
        if len(names) and _columns.plain(names[-1]) in _TOTALS:
            warn(f"{self.place(len(self) - 1)}: {names[-1]!r} is read as a site, not a sum")

    def refuse_ragged(self, width: int = 0) -> None:
        """Raise for a row with fewer cells than this, or than another row fills."""
        width = max(width, int(self.widths.max(initial=0)))
        for k in np.flatnonzero(self.sizes < width)[:1].tolist():
            raise InputError(
                f"{self.place(k)} has {counted(self.sizes[k], 'cell')}, "
                f"but the table is {width} wide"
            )

    def refuse_repeats(
        self, keys: pl.Series | Integers, describe: Callable[[int], str], remedy: str = ""
    ) -> None:
        """Raise if two rows have the same key, naming both."""
        keys = pl.Series(keys)
        if keys.n_unique() < len(keys):
            repeats = (~keys.is_first_distinct()).arg_true()
            first = (keys == keys[repeats[0]]).arg_true()[0]
            others = listing(map(describe, repeats[1:]), len(repeats) - 1)
            raise InputError(
                f"{self.place(repeats[0])} repeats {describe(first)} from {self.line(first)}"
                + f" (also repeated: {others})" * bool(others)
                + remedy
            )


def matches(headings: Sequence[str], choice: Choice) -> list[int]:
    """The columns with the chosen heading: exactly, or else but for case and punctuation."""
    wanted = str(choice.column)
    exact = [k for k, heading in enumerate(headings) if heading == wanted]
    loose = _columns.plain(wanted)
    return exact or [k for k, h in enumerate(headings) if loose and _columns.plain(h) == loose]


def has_column(row: Sequence[str], role: _columns.Role, choice: Choice | None = None) -> bool:
    """Whether this row, as a header, has the chosen column or one that fits the role."""
    if choice is None or choice.column is None:
        return _columns.fits(row, role)
    return not str(choice.column).isdecimal() and bool(matches(row, choice))
