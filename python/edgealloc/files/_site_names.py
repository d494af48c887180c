"""Pointing to a column that would name the sites better."""

from __future__ import annotations

import re

from edgealloc._tables.positions import holds_position, name_columns
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.site_names import mostly_differs
from edgealloc._tables.table import Table

_ROWS_SAMPLED = 20
_LETTERS = re.compile(r"^[^\W\d_]|[^\W\d_]{2}")  # not the lone one of a timestamp or of 1e5


def better_names(
    table: Table, column: int | None, choice: ColumnChoice, taken: tuple[int, ...]
) -> str:
    """Where sites go by numbers, a remark on a column of words that could name them."""

    def has_words(k: int) -> bool:
        top = table.top(k, _ROWS_SAMPLED)
        return all(_LETTERS.search(cell) and not holds_position(cell) for cell in top)

    if table.headings is None or (column is not None and has_words(column)):
        return ""
    likely = name_columns(table, taken)
    others = (k for k in range(table.width) if k not in taken and k not in likely)
    wordy = [k for k in (*likely, *others) if has_words(k)]
    better = next((k for k in wordy if _is_distinct(table, k)), None)
    if better is None:
        better = next((k for k in wordy if k in likely and mostly_differs(table, k)), None)
    if better is None:
        return ""
    return f" (for names in words, give {choice.option} {table.called(better)})"


def _is_distinct(table: Table, column: int) -> bool:
    """The first rows spare most columns a pass over all."""
    whole = table.columns[column]
    return whole.take(slice(_ROWS_SAMPLED)).is_distinct() and whole.is_distinct()
