"""Tables in Markdown, and others that are drawn with bars and rules."""

from __future__ import annotations

import re
from itertools import groupby

from edgealloc._base.errors import InputError
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.grid import from_rows, make_room
from edgealloc.files._open.parts import chosen_part

_RULE = re.compile(r"(?m)^(?=.*[|+])(?=.*-)[-=:|+ \t]+$")
_MARKUP = re.compile(r"\*\*(.+)\*\*|__(.+)__|`(.+)`|\[([^\]]+)\]\([^)]*\)")
_ESCAPE = re.compile(r"\\(?=[|_*#\[\]])")
_SEARCHED = 1 << 16  # characters, for the first rule


def is_markdown(text: str) -> bool:
    head = text[:_SEARCHED]
    # Single dashes between bars, without a border, are a row of blanks.
    return "|" in head and any(re.search(r"[-=:]{2}|^\|", rule) for rule in _RULE.findall(head))


def read_markdown(text: str, path: PathLike, sheet: str | int | None) -> Table:
    """The table, without the prose around it. Of several, each goes by the line above it."""
    make_room(text.count("|") + text.count("\n"), len(text), path)
    titles, tables, above = [], [], ""
    numbered = enumerate(text.split("\n"), 1)
    for is_drawn, run in groupby(numbered, lambda row: "|" in row[1] or bool(_RULE.match(row[1]))):
        lines = list(run)
        rows = [(number, line) for number, line in lines if not _RULE.match(line)]
        if is_drawn and 0 < len(rows) < len(lines):
            titles.append(above)
            tables.append(rows)
        above = next((line.strip("# \t") for _, line in reversed(lines) if line.strip()), "")
    if not tables:
        raise InputError(f"{path}: there is no data")
    rows = tables[chosen_part(titles, sheet, path) if len(tables) > 1 else 0]
    bordered = all(line.lstrip().startswith("|") for _, line in rows)
    return from_rows(((number, _cells(line, bordered)) for number, line in rows), path, "|")


def _cells(line: str, bordered: bool) -> list[str]:
    cells = [_ESCAPE.sub("", cell.strip()) for cell in re.split(r"(?<!\\)\|", line)]
    return list(map(_without_markup, cells[1:] if bordered else cells))


def _without_markup(cell: str) -> str:
    found = _MARKUP.fullmatch(cell)
    return found[found.lastindex or 0] if found else cell
