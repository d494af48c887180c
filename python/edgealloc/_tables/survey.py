"""What each column of a table of delays holds, by its heading and its first cells.

A column holds delays only if nothing says that it is something else.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from enum import Enum, auto

import numpy as np

from edgealloc._base.types import Floats
from edgealloc._tables import cells, roles
from edgealloc._tables.labels import folded
from edgealloc._tables.table import HEAD_ROWS, Table

_MAY_COUNT = roles.Role("row number", ("no|nr|num|row|i|s no|sr no",))  # if the cells do
TOY_ROWS = 8  # so few rows of made-up delays may well look like ids
_AXES = [
    (roles.LATITUDE, roles.LONGITUDE),
    tuple(role._replace(patterns=role.patterns[1:2]) for role in (roles.NORTHING, roles.EASTING)),
]


class Kind(Enum):
    COUNTER = auto()  # a saved row index, which labels the rows if nothing else does
    LABEL = auto()  # names or ids
    TRAIT = auto()  # numbers that are no delays: a position, a population, a rank
    MARGIN = auto()  # sums up the delays
    VALUE = auto()


def survey(table: Table, servers: Collection[str] = ()) -> list[Kind]:
    """The kind of each column. One that is headed by a known server holds its delays."""
    known = set(map(folded, servers))
    headings = table.headings or [""] * table.width
    stated = _by_heading(headings) if table.headings else {}
    kinds: list[Kind] = []
    is_leading = True  # so far there are only counters
    for k, heading in enumerate(headings):
        if k >= table.index and heading and folded(heading) in known:
            kind = Kind.VALUE
        elif holds_words(table, k):
            kind = Kind.LABEL
        elif k < table.index:
            kind = Kind.COUNTER if stated.get(k) is Kind.COUNTER else Kind.LABEL
        elif k in stated and (heading or Kind.VALUE not in kinds):
            kind = stated[k]
        elif is_leading and _may_count(heading, headings) and _counts_rows(table, k):
            kind = Kind.COUNTER
        elif is_leading and _leads_with_ids(table, k):
            kind = Kind.LABEL
        else:
            kind = Kind.VALUE
        kinds.append(kind)
        is_leading = is_leading and kind is Kind.COUNTER
    return kinds


def of_kind(kinds: list[Kind], *wanted: Kind) -> list[int]:
    return [k for k, kind in enumerate(kinds) if kind in wanted]


def holds_words(table: Table, column: int) -> bool:
    """Whether the first cells are names. In the first column, some names may be numbers."""
    if not table.columns[column].may_hold_text:
        return False
    filled = _filled(table, column)
    if column == 0:
        return 2 * sum(map(cells.is_word, filled)) > len(filled)
    return bool(filled) and all(cells.is_word(c) and not cells.is_written_out(c) for c in filled)


def holds_ids(table: Table, column: int) -> bool:
    """Whether the first cells are whole numbers."""
    filled = _filled(table, column)
    return bool(filled) and all(map(cells.is_whole, filled))


def first_numbers(table: Table, column: int) -> Floats:
    """The first cells as plain numbers, with NaN for any other."""
    top = table.columns[column].take(slice(HEAD_ROWS))
    if not top.may_hold_text and top.values is not None:
        return top.values
    plain = (cell.replace(",", ".") for cell in top.strings())
    return np.array([float(c) if re.fullmatch(r"\d+(\.\d*)?", c) else np.nan for c in plain])


def codes_among(headings: list[str]) -> set[int]:
    """The headings that are codes like most of the others, as ID is among states, or MIN."""
    lengths = {k: len(h) for k, h in enumerate(headings) if re.fullmatch("[A-Z]{1,3}", h)}
    times = Counter(lengths.values())
    least = max(3, len(headings) // 2)
    return {k for k, length in lengths.items() if times[length] >= least}


def are_namesakes(headings: list[str]) -> bool:
    """Whether they are of one series, as s1 and s2 are, or A and B."""
    if all(len(heading) == 1 and heading.isalpha() for heading in headings):
        return bool((np.diff(list(map(ord, headings))) == 1).all())
    return len({re.sub(r"\d+", "0", heading) for heading in headings}) == 1


def _by_heading(headings: list[str]) -> dict[int, Kind]:
    camel_ids = {k for k, heading in enumerate(headings) if re.search("[a-z]O?ID$", heading)}
    fitting = {
        Kind.LABEL: roles.fitting(headings, roles.KEY) | camel_ids,
        Kind.TRAIT: roles.fitting(headings, roles.DEMAND, roles.CAPACITY, roles.TRAIT),
        Kind.MARGIN: roles.fitting(headings, roles.MARGIN),
        Kind.COUNTER: roles.fitting(headings, roles.COUNTER),
    }
    codes = codes_among(headings) - {0}
    stated = {k: kind for kind, columns in fitting.items() for k in columns - codes}
    return stated | dict.fromkeys(_coordinates(headings), Kind.TRAIT)


def _coordinates(headings: list[str]) -> list[int]:
    """They come in pairs. Alone, or beside a z, x and y are servers."""
    found: set[int] = set()
    for axes in _AXES:
        north, east = (roles.candidates(headings, role) for role in axes)
        if north and east:
            found.update(north[0], east[0])
    names = [roles.plain(heading) for heading in headings]
    if all(len(names[k]) == 1 for k in found) and ("z" in names or len(names) - len(found) < 2):
        return []
    return sorted(found)


def _filled(table: Table, column: int) -> list[str]:
    return [cell for cell in table.top(column) if not cells.is_blank(cell)]


def _leads_with_ids(table: Table, column: int) -> bool:
    """A first server may be called City or Station, but its delays are seldom all whole."""
    is_label = table.fits(column, roles.LABELS)
    if is_label and table.fits(column, roles.TERMINAL):
        return True
    later = table.header[column + 1 :]
    servers_are_numbered = len(later) > 1 and all(map(cells.is_whole, later))
    may_be_ids = is_label or (servers_are_numbered and cells.is_word(table.heading(column)))
    return may_be_ids and holds_ids(table, column)


def _may_count(heading: str, headings: list[str]) -> bool:
    """R heads a saved index X or ...1, whereas x, 1 and an X beside a Y are servers."""
    is_from_r = heading == "...1" or (heading == "X" and "Y" not in headings)
    return is_from_r or roles.fits([heading], _MAY_COUNT)


def _counts_rows(table: Table, column: int) -> bool:
    values = first_numbers(table, column)
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
