"""Numbers as people write them in cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats


class Quantity(NamedTuple):
    noun: str
    unit: str  # a pattern for what may follow the number
    signed: bool = False  # such a quantity never reaches a thousand
    whole: bool = False


DEGREES = Quantity("coordinate", "°|º|deg", signed=True)
DELAY = Quantity("delay", "ms|msec")
LENGTH = Quantity("length", "km")
CAPACITY = Quantity("capacity", "slots?", whole=True)

_BLANK = r"(?i)^(|na|n/a|#n/a|nan|null|none|\\n|[-\x{2013}\x{2014}]+)$"
_DIGITS = r"(\d+([.,'\s]\d{3})*)?[.,]?\d*\d[.,]?(e[-+]?\d+)?"
_NUMERIC = rf"(?i)^[-+\u2212]?({_DIGITS}|inf|infinity|∞)\s*(ms|msec|km|°|º)?$"
_SPACED = r"^\d{1,3}([\s'\x{2019}]\d{3})+([.,]\d+)?$"


def is_blank(cells: pl.Series) -> Flags:
    return np.asarray(cells.str.contains(_BLANK).to_numpy())


def is_text(cells: pl.Series) -> Flags:
    """Which cells are neither blank nor like a number."""
    numeric = cells.str.contains(_NUMERIC) & ~cells.str.contains(r"^\d+(\.\d+){3}$")  # an address
    return np.asarray(~(cells.str.contains(_BLANK) | numeric).to_numpy())


def count_numbers(row: list[str]) -> int:
    cells = pl.Series(row, dtype=pl.String)
    return int((~is_text(cells) & ~is_blank(cells)).sum())


def numbers(
    cells: pl.Series, quantity: Quantity, place: Callable[[int], str], separator: str | None = None
) -> Floats:
    """The cells' values, with NaN for a blank. `place` names a cell for a message."""

    def refuse(wrong: pl.Series | Flags, cause: str) -> None:
        for k in np.flatnonzero(np.asarray(wrong))[:1].tolist():
            raise InputError(f"{place(k)}: {cells[k][:60]!r} {cause}")

    text = cells
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() > (cells == "").sum() or quantity.whole:
        text = cells.str.replace(rf"(?i)([\d.,])\s*({quantity.unit})$", "${1}")
        text = text.str.replace("\u2212", "-").str.replace("(?i)^(∞|unlimited)$", "inf")
        text = text.zip_with(~text.str.contains(_SPACED), text.str.replace_all(r"[^\d.,]", ""))
        text = _with_points(text, quantity, separator, refuse)
        values = text.cast(pl.Float64, strict=False)
        refuse(values.is_null().to_numpy() & ~is_blank(cells), f"is not a {quantity.noun}")

    result: Floats = values.to_numpy(writable=True)
    if not quantity.signed:
        refuse(result < 0, f"is negative, which a {quantity.noun} cannot be")
        huge = np.flatnonzero(result >= 2**53)
        for k in huge[text.gather(huge).str.contains(r"\d").to_numpy()].tolist():
            if result[k] == np.inf or (
                text[k].isdigit() and int(text[k][-400:]) != result[k].item()
            ):
                refuse(np.arange(k + 1) == k, "is more than a float can hold exactly")
    if quantity.whole:
        refuse(np.floor(result) < result, f"is not a whole number, which a {quantity.noun} must be")
    return result


def _with_points(
    text: pl.Series,
    quantity: Quantity,
    separator: str | None,
    refuse: Callable[[pl.Series, str], None],
) -> pl.Series:
    """The numbers with a decimal point and no mark for thousands. All must follow one custom."""
    if quantity.signed:
        return text.str.replace(",", ".", literal=True)

    def evidence(decimal: str, thousands: str) -> tuple[pl.Series, pl.Series]:
        """The cells that this custom can read, and those of them that have a mark."""
        grouped = rf"[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]\d*)?"
        plain = rf"\d*([{decimal}]\d*)?([eE][-+]?\d+)?"
        readable = text.str.contains(rf"^[-+]?({grouped}|{plain})$")
        return readable, readable & text.str.contains(r"[.,]")

    by_point, marked_point = evidence(".", ",")
    by_comma, marked_comma = evidence(",", ".")
    only_point, only_comma = marked_point & ~by_comma, marked_comma & ~by_point
    if only_point.any() and only_comma.any():
        fewer = only_comma if only_comma.sum() <= only_point.sum() else only_point
        refuse(fewer, "has another decimal mark than the other numbers")
    uses_comma = only_comma.any()
    if not (uses_comma or only_point.any()):
        doubtful = marked_point & marked_comma
        if not quantity.whole:  # a point is a decimal point, and so is a comma between semicolons
            doubtful &= text.str.contains(",", literal=True)
            uses_comma = separator == ";" and doubtful.any()
        if not uses_comma:
            refuse(doubtful, "may have decimals or a mark for thousands; write it without either")
    if uses_comma:
        plain = text.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
        return plain.zip_with(by_comma, text)
    return text.str.replace_all(",", "", literal=True).zip_with(by_point, text)
