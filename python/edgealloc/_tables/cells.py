"""Numbers as people write them in cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import EXACT_INTEGERS, first_true
from edgealloc._base.types import Flags, Floats
from edgealloc._tables.angles import ANGLE, in_decimals
from edgealloc._tables.column import Column

if TYPE_CHECKING:
    import polars as pl

Refusal: TypeAlias = Callable[[int, str], InputError]  # from a cell's position, and the cause


class Quantity(NamedTuple):
    noun: str
    unit: str  # a pattern for what may follow the number
    signed: bool = False
    whole: bool = False
    hemispheres: str | None = None  # of an angle: the letters of the two signs, as in "N|S"


DEGREES = Quantity("coordinate", "°|º|deg", signed=True, hemispheres="N|S")
PROJECTED = Quantity("coordinate", "m|ft", signed=True)
DELAY = Quantity("delay", "ms|msec")
LENGTH = Quantity("length", "km")
CAPACITY = Quantity("capacity", "slots?", whole=True)
DEMAND = Quantity("demand", "devices?", whole=True)

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"  # as a program writes one
_BLANK = re.compile(r"(?i)^(|na|n/a|#n/a|nan|null|none|\\n|[-\u2013\u2014]+)$")
_DIGITS = r"(\d+([.,'\s]\d{3})*)?[.,]?\d*\d[.,]?(e[-+]?\d+)?"
_NUMERIC = re.compile(rf"(?i)[-+]?({_DIGITS}|inf|infinity|∞)\s*(ms|msec|km|°|º)?|{ANGLE.pattern}")
_SPAN = (
    r"\d[\d.,]* ?(days?|h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?|[uµμn]s|mi|miles?)\.?,? ?"
)
_CLOCK = r"\d+:\d\d(:\d\d(\.\d+)?)?"
_WRITTEN = re.compile(rf"(?i)({_SPAN}){{1,4}}({_CLOCK})?|{_CLOCK}|PT(\d[\d.]*[HMS])+")
_WHOLE = re.compile(r"\d+(\.0+)?")
_ADDRESS = re.compile(r"\d+(\.\d+){3}")
_SPACED = r"^\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?$"
_NARROW = {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)} | {0x3000: " "}
_NARROW |= dict.fromkeys((0x2010, 0x2013, 0x2212), "-")
_LONGEST_NUMBER = 60


def is_blank(cell: str) -> bool:
    return _BLANK.match(cell) is not None


def is_number(cell: str) -> bool:
    """Whether the cell looks like one."""
    if len(cell) > _LONGEST_NUMBER:
        return cell.isdecimal()
    return bool(_NUMERIC.fullmatch(narrow(cell))) and not _ADDRESS.fullmatch(cell)


def is_word(cell: str) -> bool:
    return not is_blank(cell) and not is_number(cell)


def is_written_out(cell: str) -> bool:
    """Whether this is a time or a length in words, such as "1 hour 4 mins", or as on a clock."""
    return len(cell) <= _LONGEST_NUMBER and _WRITTEN.fullmatch(cell) is not None


def is_whole(cell: str) -> bool:
    """Whether this is a whole number, as an id is: 7, or 7.0 once a table has made it a float."""
    return _WHOLE.fullmatch(cell) is not None


def count_numbers(row: Iterable[str]) -> int:
    return sum(map(is_number, row))


def narrow(cell: str) -> str:
    """With full-width characters and the typeset minus as in ASCII."""
    return cell.translate(_NARROW)


def narrowed(text: pl.Series) -> pl.Series:
    """The same for a column, trimmed."""
    return text.str.replace_many(list(map(chr, _NARROW)), list(_NARROW.values())).str.strip_chars()


def numbers(
    columns: Sequence[Column], quantity: Quantity, refusal: Refusal, separator: str | None = None
) -> Floats:
    """The values of equally long columns, one after another, with NaN for a blank."""
    rows = len(columns[0])
    values = np.full(len(columns) * rows, np.nan)
    places, texts = [], []
    for k, column in enumerate(columns):
        loose = np.arange(rows)
        if column.values is not None:
            values[k * rows : (k + 1) * rows] = column.values
            loose = np.flatnonzero(np.isnan(column.values))
            if not len(loose) or not any((column := column.take(loose)).strings()):
                continue
        places.append(k * rows + loose)
        texts.append(column.text)
    if texts:
        import polars as pl

        at = np.concatenate(places)
        values[at] = _parsed(
            pl.concat(texts), quantity, lambda k, cause: refusal(int(at[k]), cause), separator
        )
    if not quantity.signed:
        _refuse(values < 0, f"is negative, which a {quantity.noun} cannot be", refusal)
    if quantity.whole:
        cause = f"is not a whole number, which a {quantity.noun} must be"
        _refuse(np.floor(values) < values, cause, refusal)
    return values


def _refuse(wrong: pl.Series | Flags, cause: str, refusal: Refusal) -> None:
    if (k := first_true(np.asarray(wrong))) is not None:
        raise refusal(k, cause)


def _parsed(text: pl.Series, quantity: Quantity, refusal: Refusal, separator: str | None) -> Floats:
    parsed = text.cast(float, strict=False)
    if parsed.null_count() > (text == "").sum() or quantity.whole:
        text = narrowed(text).str.replace(rf"(?i)([\d.,])\s*({quantity.unit})$", "${1}")
        if quantity.hemispheres is None:
            text = text.str.replace("(?i)^(∞|unlimited)$", "inf")
            text = text.zip_with(~text.str.contains(_SPACED), text.str.replace_all(r"[^\d.,]", ""))
            text = _with_points(text, quantity, separator, refusal)
        else:  # an angle never reaches a thousand, so any mark is a decimal one
            text = in_decimals(
                text.str.replace(",", ".", literal=True), quantity.hemispheres, refusal
            )
        parsed = text.cast(float, strict=False)
        is_other = parsed.is_null() & ~text.str.contains(_BLANK.pattern)
        if (k := first_true(is_other.to_numpy())) is not None:
            remedy = "; write plain numbers, all in one unit" if is_written_out(text[k]) else ""
            raise refusal(k, f"is not a {quantity.noun}{remedy}")

    values: Floats = parsed.to_numpy()
    if not quantity.signed:
        huge = np.flatnonzero(values >= EXACT_INTEGERS)
        for k in huge[text.gather(huge).str.contains(r"\d").to_numpy()].tolist():
            if values[k] == np.inf or (
                text[k].isdigit() and int(text[k][-400:]) != values[k].item()
            ):
                raise refusal(k, "is more than a float can hold exactly")
    return values


def _with_points(
    text: pl.Series, quantity: Quantity, separator: str | None, refusal: Refusal
) -> pl.Series:
    """The numbers with a decimal point and no mark for thousands. All must follow one custom."""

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
        _refuse(fewer, "has another decimal mark than the other numbers", refusal)
    uses_comma = only_comma.any()
    if not (uses_comma or only_point.any()):
        doubtful = marked_point & marked_comma
        if quantity.whole and _are_thousands(text, doubtful, separator):
            uses_comma = text.filter(doubtful).str.contains(".", literal=True).all()
            doubtful &= text.str.contains("," if uses_comma else ".", literal=True)
        elif not quantity.whole:  # a point is a decimal point, and so is a comma between semicolons
            doubtful &= text.str.contains(",", literal=True)
            uses_comma = separator == ";" and doubtful.any()
        if not uses_comma:
            cause = "may have decimals or a mark for thousands; write it without either"
            _refuse(doubtful, cause, refusal)
    if uses_comma:
        plain = text.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
        return plain.zip_with(by_comma, text)
    return text.str.replace_all(",", "", literal=True).zip_with(by_point, text)


def _are_thousands(counts: pl.Series, doubtful: pl.Series, separator: str | None) -> bool:
    """Whether the marks in counts such as 1,200 cannot be decimal ones."""
    marked = counts.filter(doubtful)
    if marked.is_empty():
        return False
    would_be_fractions = not marked.str.contains(r"[.,]000$").all()
    others_have_no_decimals = counts.str.contains(r"^[1-9]\d{0,2}$").any()
    if marked.str.contains(",", literal=True).all():
        return would_be_fractions or others_have_no_decimals or separator == ","
    return would_be_fractions or (others_have_no_decimals and separator == ";")
