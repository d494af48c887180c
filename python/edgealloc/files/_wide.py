"""Wide tables of delays: matrices, with labels on two sides, one or none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._model.names import refuse_repeats
from edgealloc._tables import cells, roles
from edgealloc._tables.delays import Entries
from edgealloc._tables.demand import chosen_column
from edgealloc._tables.labels import respelled
from edgealloc._tables.long import written_unit
from edgealloc._tables.roles import Choice
from edgealloc._tables.table import Table
from edgealloc.files._header import is_known_header, with_header
from edgealloc.files._open.access import warn


def read_wide(table: Table, square: bool, if_long: str, demand: Choice | None) -> Entries:
    """`if_long` is the remedy for repeated labels, should the table be long after all."""
    table, has_side = _with_labels(table, square, demand)
    aside = chosen_column(table, demand)
    span = [k for k in range(has_side, table.width) if k != aside]
    if not span or not len(table):
        raise InputError(f"{table.source}: there are no delays")
    if table.separator is not None and (len(table.separator) > 1 or table.headings is None):
        table.refuse_ragged()  # a short row would not tell which cell it lacks
    rows = table.names(0, if_long).to_list() if has_side else None
    if rows and roles.is_total(rows[-1]):
        warn(f"{table.place(len(table) - 1)}: {rows[-1]!r} is read as a site, not a sum")
    if (columns := table.headings and [table.headings[k] for k in span]) is not None:
        if "" in columns:
            column = span[columns.index("")] + 1
            raise InputError(f"{table.source}: column {column} has no label in the header")
        refuse_repeats(columns, f"{table.source}: the header")
        _check_targets(table, columns)
    shape = len(table), len(span)
    if square and rows and columns:
        columns = respelled(columns, rows)
    if square and shape[0] == shape[1]:  # labels on one side serve for both
        rows, columns = rows or columns, columns or rows
    across, down = np.indices(shape[::-1], np.int32).reshape(2, -1)
    values = table.numbers(span, cells.DELAY)
    entries = Entries(table.source, (rows, columns), shape, (down, across, values), square)
    stated = {table.unit(k) for k in (0, span[0])}
    entries.unit = "ms" if "ms" in stated else written_unit(table, span[:100])
    units = {roles.unit_in(table.units[k]) for k in span if k in table.units} - {None}
    if len(units) > 1:
        raise InputError(f"{table.source}: the delays are in several units")
    entries.unit = next(iter(units), entries.unit)
    entries.layout = "a matrix " + ("with labels" if rows or columns else "without labels")
    entries.take_demand(table, demand, np.arange(len(table)))
    return entries


def _check_targets(table: Table, labels: list[str]) -> None:
    """Doubt the columns that stand beside delays and are none."""
    plain = set(map(roles.plain, labels))
    if plain & {"lat", "latitude"} and plain & {"lon", "lng", "long", "longitude"}:
        raise InputError(
            f"{table.source} has a latitude and a longitude, which are no delays; "
            "delete the two columns, or give the file as sites"
        )
    if roles.is_total(labels[-1]):
        warn(f"{table.source}: the column {labels[-1]!r} is read as a site, not a sum")


def _with_labels(table: Table, square: bool, demand: Choice | None) -> tuple[Table, bool]:
    """The table with any labels of its columns as headings, and whether its rows have labels."""
    is_headed = table.headings is not None
    top, below = (table.headings, table.head) if table.headings else (table.head[0], table.head[1:])
    corner, side = top[0], [row[0] if row else "" for row in below]
    rows = len(table) - (not is_headed)
    side_is_named = 2 * sum(map(cells.is_word, side)) > len(side)
    corner_says_so = roles.fits([corner], roles.LABELS)
    has_demand = demand is not None and demand.column is not None
    square_with_side = square and rows == table.width - 1 - has_demand
    heads_demand = demand is not None and has_demand and is_known_header(top, [demand])

    is_words = len(top) > 1 and 2 * sum(map(cells.is_word, top[1:])) >= len(top) - 1
    if is_headed or heads_demand or is_words:
        sizes = table.sizes
        if corner and rows and sizes is not None and sizes[0] == sizes[1:].min() - 1 < table.width:
            return with_header(table, indent=1), True  # R and pandas' to_string omit the corner
        return with_header(table), not corner or side_is_named or corner_says_so or square_with_side

    # The first row is numbers, which may be delays or the columns' labels.
    if cells.is_word(corner):
        if corner_says_so or not side_is_named or square_with_side:
            return with_header(table), table.width > 1
        if not square and table.width > 2 and _counts_up(top[1:]):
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
    from_zero = top == list(map(str, range(table.width)))
    if from_zero and square and rows == table.width:
        return with_header(table), False
    could_be_header = from_zero or (_counts_up(top) and not all(map(str.isdecimal, side)))
    if could_be_header and not square and table.width > 1:
        warn(f"{table.place(0)} is read as a terminal's delays; if it is a header, delete it")
    return table, False


def _are_ids(labels: Sequence[str]) -> bool:
    return all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)


def _counts_up(labels: list[str]) -> bool:
    return any(labels == list(map(str, range(k, k + len(labels)))) for k in (0, 1)) and bool(labels)


def _doubt(table: Table, remedy: str) -> InputError:
    return InputError(f"{table.place(0)}: these numbers may be labels or delays; {remedy}")
