"""Choosing among the sheets of a workbook, or the tables of another file."""

from __future__ import annotations

from collections.abc import Sequence

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._tables.labels import matched
from edgealloc.files._open.access import PathLike


def chosen_part(names: Sequence[str], sheet: str | int | None, path: PathLike) -> int:
    """The position of the part that `sheet` names, or numbers from 1."""
    there = f"there are {listing(map(repr, names), most=30)}"
    if sheet is None:
        raise InputError(f"{path} holds several tables; choose one with --sheet: {there}")
    if isinstance(sheet, str) and (found := int(matched([sheet], names)[0])) >= 0:
        return found
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return int(sheet) - 1
    raise InputError(f"{path}: --sheet is {sheet!r}, but {there}")
