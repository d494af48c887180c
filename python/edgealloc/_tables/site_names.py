"""The one rule for naming the sites of a table, be it a file or a frame."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.forks import polars_hangs
from edgealloc._base.frames import listed
from edgealloc._base.types import Flags
from edgealloc._tables import cells, roles
from edgealloc._tables.column import Column
from edgealloc._tables.positions import holds_position, name_columns
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table

_ROWS_SAMPLED = 50
_ROWS_GLANCED = 20
_LETTERS = re.compile(r"^[^\W\d_]|[^\W\d_]{2}")  # not the lone one of a timestamp or of 1e5
_PLACE = re.compile(r".*name|(.* )?city")
_ID = re.compile(r".*(id|identifier|code|codigo)")


class Naming(NamedTuple):
    """The columns that name the sites. They are one, unless names repeat or are blank."""

    shown: int | None
    distinct: int | None  # None if only the rows tell the sites apart


def find_naming(table: Table, taken: tuple[int, ...], chosen: int | None = None) -> Naming:
    """`taken` are the columns that have another role, and `chosen` is the user's."""
    options = name_columns(table, taken)
    if table.position is None and 0 not in taken and _has_row_labels(table):
        options.append(0)
    if chosen is not None:
        options.insert(0, chosen)
    distinct = next((k for k in options if table.columns[k].is_distinct()), None)
    if chosen is not None:
        return Naming(chosen, distinct)
    better = options if distinct is None else options[: options.index(distinct)]
    shown = next((k for k in better if _names_places(table, k, distinct)), distinct)
    return Naming(shown, distinct)


def _has_row_labels(table: Table) -> bool:
    return not table.heading(0) or all(map(cells.is_word, _top(table, 0)))


def _names_places(table: Table, column: int, distinct: int | None) -> bool:
    """Whether a column with repeats or blanks is still worth showing."""
    heading = roles.plain(table.heading(column))
    if re.fullmatch(roles.NAME.patterns[0], heading):
        return any(_top(table, column)) or any(texts_of(table.columns[column]))
    # A column such as "state_name" may only group the sites.
    has_words = distinct is not None and not _ID.fullmatch(roles.plain(table.heading(distinct)))
    return bool(_PLACE.fullmatch(heading)) and not has_words and _mostly_differs(table, column)


def better_names(
    table: Table, column: int | None, choice: ColumnChoice, taken: tuple[int, ...]
) -> str:
    """Where sites go by numbers, a remark on a column of words that could name them."""

    def has_words(k: int) -> bool:
        top = table.top(k, _ROWS_GLANCED)
        return all(_LETTERS.search(cell) and not holds_position(cell) for cell in top)

    if table.headings is None or (column is not None and has_words(column)):
        return ""
    likely = name_columns(table, taken)
    others = (k for k in range(table.width) if k not in taken and k not in likely)
    wordy = [k for k in (*likely, *others) if has_words(k)]
    better = next((k for k in wordy if _is_distinct(table, k)), None)
    if better is None:
        better = next((k for k in wordy if k in likely and _mostly_differs(table, k)), None)
    if better is None:
        return ""
    return f" (for names in words, give {choice.option} {table.called(better)})"


def _is_distinct(table: Table, column: int) -> bool:
    """The first rows spare most columns a pass over all."""
    whole = table.columns[column]
    return whole.take(slice(_ROWS_GLANCED)).is_distinct() and whole.is_distinct()


def _mostly_differs(table: Table, column: int) -> bool:
    """Whether the first rows have more than half as many names as cells."""
    top = _top(table, column)
    return 2 * len(set(top) - {""}) > len(top)


def _top(table: Table, column: int) -> list[str]:
    return texts_of(table.columns[column].take(slice(_ROWS_SAMPLED)))


def texts_of(column: Column) -> list[str]:
    """`Column.strings`, even in a forked child that cannot use Polars."""
    is_stuck = hasattr(type(column.given), "n_unique") and polars_hangs()
    return (Column(listed(column.given)) if is_stuck else column).strings()


def told_apart(given: Sequence[str], ids: Sequence[str], ids_name_too: bool = False) -> list[str]:
    """A blank name gives way to its id, and those that repeat have their ids added.

    If the ids stay in use as names, a name that is another's id counts as a repeat.

    >>> told_apart(["Springfield", "Salem", "Springfield", ""], ["4", "7", "8", "9"])
    ['Springfield (4)', 'Salem', 'Springfield (8)', '9']
    """
    names = [name or ident for name, ident in zip(given, ids, strict=True)]
    is_shared = repeated([*names, *ids] if ids_name_too else names)[: len(names)]
    for k in np.flatnonzero(is_shared).tolist():
        if not (ids_name_too and names[k] == ids[k]):
            names[k] = f"{names[k]} ({ids[k]})"
    return names


def repeated(texts: Sequence[str]) -> Flags:
    """Which texts occur more than once. Sorting their hashes is quicker than counting them all."""
    hashes = np.fromiter(map(hash, texts), np.int64, len(texts))
    order = np.argsort(hashes)
    ties = np.flatnonzero(np.diff(hashes[order]) == 0)
    flags = np.zeros(len(texts), bool)
    flags[order[ties]] = flags[order[ties + 1]] = True
    suspects = [texts[k] for k in np.flatnonzero(flags).tolist()]
    times = Counter(suspects)
    flags[flags.copy()] = [times[text] > 1 for text in suspects]
    return flags
