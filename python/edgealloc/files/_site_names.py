"""Which column names the sites."""

from __future__ import annotations

import re

from edgealloc._tables import cells, roles
from edgealloc._tables.positions import holds_position, name_columns
from edgealloc._tables.roles import Choice
from edgealloc._tables.table import Table

_ROWS_SAMPLED = 20
_LETTERS = re.compile(r"^[^\W\d_]|[^\W\d_]{2}")  # not the lone one of a timestamp or of 1e5


def name_column(table: Table, choice: Choice, taken: tuple[int, ...]) -> int | None:
    if choice.column is not None:
        return None if choice.column == "none" else table.find(roles.NAME, choice)
    options = name_columns(table, taken)
    side = [row[0] if row else "" for row in table.head[:50]]
    if 0 not in taken and (not table.heading(0) or all(map(cells.is_word, side))):
        options.append(0)
    distinct = next((k for k in options if table.columns[k].is_distinct()), None)
    # A column that says it has the names must have them, so let it be refused.
    plainly = (k for k in options if roles.plain(table.heading(k)) in ("name", "id"))
    return next(plainly, None) if distinct is None else distinct


def better_names(table: Table, column: int | None, choice: Choice, taken: tuple[int, ...]) -> str:
    """Where sites go by numbers, a remark on a column of words that could name them, or cannot."""

    def has_words(k: int) -> bool:
        top = table.columns[k].take(slice(_ROWS_SAMPLED)).strings()
        return all(_LETTERS.search(cell) and not holds_position(cell) for cell in top)

    if table.headings is None or (column is not None and has_words(column)):
        return ""
    likely = name_columns(table, taken)
    others = (k for k in range(table.width) if k not in taken and k not in likely)
    wordy = [k for k in (*likely, *others) if has_words(k)]
    if (better := next((k for k in wordy if _can_name(table, k)), None)) is not None:
        return f" (for names in words, give {choice.option} {table.called(better)})"
    passed_over = likely[: likely.index(column)] if column in likely else likely
    if wordy and wordy[0] in passed_over:
        return f" ({table.called(wordy[0])} cannot name them: it has repeats or blanks)"
    return ""


def _can_name(table: Table, column: int) -> bool:
    """The first rows spare most columns a pass over all."""
    whole = table.columns[column]
    return whole.take(slice(_ROWS_SAMPLED)).is_distinct() and whole.is_distinct()
