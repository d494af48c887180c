"""Whether the first row and the first column of a matrix in a file are labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from edgealloc._base.errors import InputError
from edgealloc._tables import cells, roles
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import counts_up, numerals, without_decimals
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table
from edgealloc.files._header import is_known_header, with_header


def with_labels(table: Table, square: bool, demand: ColumnChoice) -> Table:
    """With any labels of its columns as headings, and any of its rows as its index."""
    table, has_side = _with_labels(table, square, demand)
    return replace(table, index=max(table.index, 1 if has_side else 0))


def _with_labels(table: Table, square: bool, demand: ColumnChoice) -> tuple[Table, bool]:
    """The table with any labels of its columns as headings, and whether its rows have labels."""
    is_headed = table.headings is not None
    top, below = (table.headings, table.head) if table.headings else (table.head[0], table.head[1:])
    corner, side = top[0], [row[0] if row else "" for row in below]
    rows = len(table) if is_headed else len(table) - 1
    side_is_named = 2 * sum(map(cells.is_word, side)) > len(side)
    corner_says_so = roles.fits([corner], roles.LABELS, roles.KEY)
    square_with_side = square and rows == table.width - (2 if demand.is_made else 1)
    heads_demand = demand.is_made and is_known_header(top, [demand])

    is_words = len(top) > 1 and 2 * sum(map(cells.is_word, top[1:])) >= len(top) - 1
    follows_index = not corner and roles.fits(top[1:2], roles.LABELS, roles.KEY)
    if is_headed or heads_demand or is_words or follows_index:
        sizes = table.sizes
        if corner and rows and sizes is not None and sizes[0] == sizes[1:].min() - 1 < table.width:
            return with_header(table, indent=1), True  # R and pandas' to_string omit the corner
        return with_header(table), not corner or side_is_named or square_with_side

    # The first row is numbers, which may be delays or the columns' labels.
    if cells.is_word(corner):
        if corner_says_so or not side_is_named or square_with_side:
            return with_header(table), table.width > 1
        if roles.fits(top[1:2], roles.DEMAND, roles.KEY, roles.LATITUDE, roles.LONGITUDE):
            return with_header(table), True
        if not square and table.width > 2 and _look_like_ids(top[1:], below):
            raise _doubt(table, "if they are labels, head the first column 'terminal'")
        return table, table.width > 1
    if not corner and rows and _are_ids(top[1:]) and (side_is_named or _are_ids(side)):
        # A blank corner is that of labels, or the first cell of a blank diagonal.
        has_diagonal = any(any(row[k : k + 1]) for k, row in enumerate(below, 1))
        if not (side_is_named or (square and has_diagonal)):
            if not _counts_up(top[1:]):
                raise _doubt(table, "in the first cell write 'id' if they are labels, else a delay")
            if square and top[1] != "0":
                warn(
                    f"{table.place(0)} is read as labels; if it is delays, put 0 in the first cell"
                )
        return with_header(table), True
    from_zero = top == numerals(table.width)
    if from_zero and square and rows == table.width:
        return with_header(table), False
    could_be_header = from_zero or (_counts_up(top) and not all(map(str.isdecimal, side)))
    if could_be_header and not square and table.width > 1:
        warn(f"{table.place(0)} is read as a terminal's delays; if it is a header, delete it")
    return table, False


def _are_ids(labels: Sequence[str]) -> bool:
    return all(map(cells.is_whole, labels)) and len(set(labels)) == len(labels)


def _look_like_ids(labels: list[str], rows: list[list[str]]) -> bool:
    """Whether they count up, or are whole numbers above fractions."""
    below = [cell for row in rows for cell in row[1:] if cells.is_number(cell)]
    are_fractions = len(below) > 3 and 2 * sum(map(cells.is_whole, below)) < len(below)
    return _counts_up(labels) or (_are_ids(labels) and are_fractions)


def _counts_up(labels: list[str]) -> bool:
    return counts_up(list(map(without_decimals, labels)))


def _doubt(table: Table, remedy: str) -> InputError:
    return InputError(f"{table.place(0)}: these numbers may be labels or delays; {remedy}")
