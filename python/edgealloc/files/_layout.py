"""Telling how a table of delays is laid out: long or wide, and where its labels are."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._tables import roles as _columns
from edgealloc.files import _cells
from edgealloc.files._choices import Choices
from edgealloc.files._open.access import warn
from edgealloc.files._table import Table, has_column


class Long(NamedTuple):
    """A row for each pair, in these columns."""

    source: int
    target: int
    value: int


class Wide(NamedTuple):
    """A matrix. Column labels, if there are any, are the table's headings."""

    row_labels: bool


def find_layout(table: Table, choices: Choices, square: bool) -> Long | Wide:
    """Drops any title and takes the header. A `square` table has nodes along both sides."""
    source, target, value = choices["source"], choices["target"], choices["value"]

    def is_long_header(row: list[str]) -> bool:
        ends = has_column(row, _columns.SOURCE, source) and has_column(row, _columns.TARGET, target)
        return ends and len(row) > 2 and not _cells.count_numbers(row)

    if table.find_header(is_long_header):
        ends = [table.find(_columns.SOURCE, source), table.find(_columns.TARGET, target)]
    else:
        table.drop_title()
        by_choice = source.column is not None or target.column is not None
        named_value = value.column is not None and has_column(table.row(0), _columns.DELAY, value)
        # A label and then a number start a row of a wide table.
        named_value &= _cells.count_numbers(table.row(min(1, len(table) - 1))[:2]) != 1
        if not (by_choice or named_value or _looks_long(table, square)):
            if value.column is not None and not square:
                raise InputError(
                    f"{table.path}: --value is {value.column!r}, but the table is not long"
                )
            return _find_labels(table, square)
        if not _cells.count_numbers(table.row(0)[2:]):
            table.take_header()
        ends = [table.find(_columns.SOURCE, source), table.find(_columns.TARGET, target)]
    first, second = (0, 1) if ends[0] is None or ends[1] is None else (ends[0], ends[1])

    column = table.find(_columns.DELAY, value)
    others = [k for k in range(table.width) if k not in (first, second)]
    if column is None and len(others) == 1 and table.headings:
        heading = " ".join(table.headings[others[0] : others[0] + 1])
        if re.search(r" (s|sec|seconds|us|μs|ns)$", _columns.plain(heading)):
            warn(f"{table.path}: {heading!r} is not in ms, and is used without conversion")
    if column is None and len(others) != 1:
        names = listing(
            repr(table.headings[k]) if k < len(table.headings or ()) and table.headings else k + 1
            for k in others
        )
        raise InputError(
            f"{table.path}: which column holds the delays? Choose with --value from {names}"
        )
    return Long(first, second, others[0] if column is None else column)


def _looks_long(table: Table, square: bool) -> bool:
    if table.width < 3:
        return False
    first = table.row(0)
    start = min(1, len(table) - 1)
    if all(_cells.is_text(table.column(k)[start:100]).all() for k in (0, 1)):
        return True
    if table.width > 3:
        return False
    if _columns.fits(first[2:], _columns.DELAY) and not _columns.fits(first[1:2], _columns.DELAY):
        return True
    text = [_cells.is_text(table.column(k)[:100]) for k in range(3)]
    if not text[2].any() and (
        text[1].all() or (text[0].all() and table.column(0).n_unique() * 2 <= len(table))
    ):
        return True
    if len(table) <= 3 or not all(_are_counts(table.column(k)) for k in (0, 1)):
        return False
    pairs = pl.DataFrame({"a": table.column(0), "b": table.column(1)})
    sides = pairs["a"].n_unique(), pairs["b"].n_unique()
    if len(table) == 4 and not (square and sides == (2, 2) and pairs.n_unique() == 4):
        return False
    if not square and min(sides) > 1 and pairs.n_unique() == len(table) == sides[0] * sides[1]:
        raise InputError(
            f"{table.place(0)}: these may be pairs with their delays, or the delays to three "
            "servers; add a header, such as terminal,server,delay or the servers' names"
        )
    return square


def _are_counts(cells: pl.Series) -> bool:
    return bool(cells.str.contains(r"^\d+$").all())


def _are_ids(cells: pl.Series) -> bool:
    return _are_counts(cells) and cells.n_unique() == len(cells)


def _find_labels(table: Table, square: bool) -> Wide:
    top, side = pl.Series(table.row(0)), table.column(0)[1:]
    corner, rows, width = top[0], len(table) - 1, table.width
    named_side = rows > 0 and _cells.is_text(side).mean() > 0.5
    names_corner = _columns.fits([corner], _columns.LABELS)

    if table.typed or (len(top) > 1 and _cells.is_text(top[1:]).mean() >= 0.5):
        if corner and rows and table.sizes[0] == table.sizes[1:].min() - 1 < table.widths[1:].max():
            table.take_header(indent=1)  # R and pandas' to_string leave out the corner
            return Wide(True)
        row_labels = not corner or named_side or names_corner or (square and rows == width - 1)
        table.take_header()
        return Wide(row_labels)

    # The first row is numbers, which may be delays or the columns' labels.
    counting = top.to_list() == [str(k) for k in range(width)]
    if _cells.is_text(top[:1])[0]:
        has_header = names_corner or not named_side or (square and rows == width - 1)
        if not has_header and not square and width > 2 and _counts_up(top[1:]):
            raise _doubt(table, "if they are labels, head the first column 'terminal'")
        if has_header:
            table.take_header()
        return Wide(width > 1)
    if corner == "" and rows and _are_ids(top[1:]) and (named_side or _are_ids(side)):
        diagonal = (table.row(k)[k : k + 1] for k in range(1, min(rows + 1, width)))
        if not (named_side or (square and any(map(any, diagonal)))):
            if not _counts_up(top[1:]):
                raise _doubt(table, "in the first cell write 'id' if they are labels, else a delay")
            if square and top[1] != "0":
                warn(
                    f"{table.place(0)} is read as labels; if it is delays, put 0 in the first cell"
                )
        table.take_header()
        return Wide(True)
    if counting and square and rows == width:
        table.take_header()
    elif not square and width > 1 and (counting or (_counts_up(top) and not _are_counts(side))):
        warn(f"{table.place(0)} is read as a terminal's delays; if it is a header, delete it")
    return Wide(False)


def _counts_up(cells: pl.Series) -> bool:
    runs = (np.arange(start, start + len(cells)).astype(str).tolist() for start in (0, 1))
    return len(cells) > 0 and cells.to_list() in runs


def _doubt(table: Table, remedy: str) -> InputError:
    return InputError(f"{table.place(0)}: these numbers may be labels or delays; {remedy}")
