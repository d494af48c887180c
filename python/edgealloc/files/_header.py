"""Finding where a table starts: below a title or a count, and at a header with its units."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.wording import counted
from edgealloc._tables import roles
from edgealloc._tables.cells import count_numbers, is_word
from edgealloc._tables.doubts import warn
from edgealloc._tables.positions import holds_position
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table

TITLE_ROWS = 50

_PAIRS = [
    (roles.LATITUDE, roles.LONGITUDE),
    (roles.NORTHING, roles.EASTING),
    (roles.SOURCE, roles.TARGET),
    (roles.TERMINAL, roles.SERVER),
]
_OTHER_UNITS = re.compile(
    r"°.?|((decimal|dec) )?deg(rees?)?( \w+)?|dd|grad|rad(ians)?|度|slots?|wgs ?84"
)
_CURRENCY = re.compile(f"[$€£¥]|{roles.CURRENCY_CODES}")
_NUMERIC = roles.LATITUDE, roles.LONGITUDE, roles.DELAY, roles.LENGTH


def without_title(
    table: Table,
    chosen: Sequence[ColumnChoice] = (),
    is_data: Callable[[list[str]], bool] | None = None,
) -> Table:
    """From the header on, or from the first row of data if there is none.

    A header that is known, by a pair of roles or a `chosen` heading, ends the title. Otherwise
    the title is the leading rows of words that are narrower than the table.
    """
    if table.headings is not None:
        return table
    table = _without_count(table)
    rows = table.head
    sizes = [table.width] * len(rows) if table.sizes is None else table.sizes[: len(rows)].tolist()
    usual = int(median(map(len, rows)))
    body = next((k for k, row in enumerate(rows) if len(row) >= usual and count_numbers(row)), None)

    # Below a row of data, one with numbers is data too, whatever its words.
    known = [
        k
        for k, row in enumerate(rows[:TITLE_ROWS])
        if (body is None or k <= body or not count_numbers(row))
        and not (is_data and is_data(row))
        and is_known_header(row, chosen)
    ]
    if known:  # a title may name the columns too, but is narrower
        return _from(table, next((k for k in known if len(rows[k]) >= usual), known[0]))

    by_spaces = table.separator is not None and len(table.separator) > 1
    for k in range(min(len(rows) - 1, TITLE_ROWS)):
        row, below = rows[k], rows[k + 1]
        is_short = len(row) < max(usual - 1, min(usual, 2))  # a header may lack its corner
        if not is_word(row[0]) or (is_data and is_data(row)):
            is_title = False
        elif len(below) > 1 and all(map(is_word, below[1:])):  # a header, or a pair of names
            # Spaces cut a sentence into any number of cells.
            is_title = is_short or len(row) < len(below) or (by_spaces and body == k + 2)
        else:  # above data, one word with blanks or a few numbers is data too
            is_label = " " not in row[0] and (sizes[k] > 1 or len(row) > 1)
            is_title = (is_short and not is_label) or (by_spaces and len(row) > usual)
            if is_title and sizes[k] == sizes[k + 1]:
                warn(f"{table.place(k)} is taken as a title, and not read")
        if not is_title:
            return _from(table, k)
    return _from(table, min(len(rows) - 1, TITLE_ROWS))


def is_known_header(row: Sequence[str], chosen: Sequence[ColumnChoice] = ()) -> bool:
    named = [choice for choice in chosen if choice.is_heading]
    if named and all(choice.among(row) for choice in named):
        return True
    row = [cell for cell in row if not holds_position(cell)]  # such as {'lat': 1, 'lon': 2}
    return len(row) > 1 and any(roles.fits_each(row, *pair) for pair in _PAIRS)


def _without_count(table: Table) -> Table:
    """Without a first line such as "11 26", which says how many nodes and links follow."""
    first, rest = table.head[0], len(table) - 1
    if not (rest and len(first) <= 3 and all(map(str.isdecimal, first))):
        return table
    if str(rest) not in (first if len(first) == 1 else first[1:]):
        return table
    if len(first) < table.width and (table.sizes is None or table.sizes[0] < table.sizes[1]):
        return _from(table, 1)
    return table


def without_count_of_links(table: Table) -> Table:
    """The same for a headerless list of pairs, whose count may be as wide as its rows."""
    first, links = table.head[0] if len(table) > 1 else [], table.take(slice(1, None))
    if table.headings is not None or len(first) < 2 or str(len(links)) not in first[1:3]:
        return table
    nodes = {label for column in links.columns[:2] for label in column.coded()[1]}
    if first[0] != str(len(nodes)):
        return table
    if not nodes.issuperset(first[:2]):
        return links
    raise InputError(
        f"{table.place(0)} may be a link, or the count of {len(nodes):,} nodes and "
        f"{counted(len(links), 'link')}; delete a count, or add a header such as from,to"
    )


def _from(table: Table, row: int) -> Table:
    """The rows from this one on, without the columns that only those above filled."""
    if row == 0:
        return table
    table = table.take(slice(row, None))
    width = table.width
    while width > 1 and not (table.text(width - 1) != "").any():
        width -= 1
    return replace(table, columns=table.columns[:width])


def with_header(table: Table, indent: int = 0) -> Table:
    """With the first row as its headings, after `indent` empty ones, unless it has some."""
    if table.headings is not None:
        return table
    headings = [""] * indent + table.head[0]
    width = table.width if table.sizes is None else int(table.sizes[0]) + indent
    table = table.take(slice(1, None))
    filled = [(table.text(k) != "").to_numpy() for k in range(width, table.width)]
    if (row := first_true(np.any(filled, axis=0))) is not None:
        cells = width + max(k + 1 for k, column in enumerate(filled) if column[row])
        raise InputError(
            f"{table.place(row)} has {counted(cells, 'cell')}, but the header has {width}; "
            "a name or number that holds the separator needs quotation marks"
        )
    return _with_units(replace(table, headings=(headings + [""] * table.width)[: table.width]))


def _with_units(table: Table) -> Table:
    """Without a first row that is a rule, or tags, or has a unit above a number."""
    if len(table) < 2 or count_numbers(table.head[0]):
        return table
    first, below = table.head[:2]
    is_dashed = first[:1] == ["-"] and table.fits(0, roles.LABELS, roles.KEY)
    lacks_label = first[:1] == [""] or is_dashed
    dashes = "-+" if lacks_label else "-{3,}"  # beside a label, one dash is a blank
    if len(first) > 1 and all(re.fullmatch(rf"{dashes}|#[a-z_]+( ?\+\w+)*|", c) for c in first):
        return table.take(slice(1, None))
    for k, (cell, number) in enumerate(zip(first, below, strict=False)):
        word = cell.strip("[]() ").lower().replace("_", " ")
        is_unit = _OTHER_UNITS.fullmatch(word) or (" " not in word and roles.unit_in(word))
        is_currency = lacks_label and table.fits(k, roles.COST) and _CURRENCY.fullmatch(word)
        # A node may well be called s or m.
        is_sure = len(word) > 1 or not first[0] or table.fits(k, *_NUMERIC)
        if is_currency or (is_unit and is_sure and count_numbers([number])):
            return replace(table.take(slice(1, None)), units=dict(enumerate(first)))
    return table
