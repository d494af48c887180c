"""Angles with minutes, seconds or a hemisphere, as in 40°25'26"N."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from edgealloc._base.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_PART = r"\d{1,3}(?:[.,]\d+)?"
_MINUTE = "['\u2032\u2018\u2019\u00b4]"
_WORDS = {
    "N": "north|北[緯纬]?|\u0441\\.? ?ш\\.?",
    "S": "south|南[緯纬]?|ю\\.? ?ш\\.?",
    "E": "east|[東东][経經经]?|в\\.? ?д\\.?",
    "W": "west|西[経經经]?|з\\.? ?д\\.?",
}
_SIDE = f"(?i:{'|'.join(_WORDS.values())}|[NSEWO])"
# It must have a mark of degrees, or a hemisphere and decimals, lest "5 W" or "12:30" pass.
ANGLE = re.compile(rf"(?:{_SIDE})?\s*-?\d{{1,3}}(?:\s*[°º度]\s*\d.*|[.,]\d+\s*[°º]?\s*(?:{_SIDE}))")
_PARTS = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[-+])?(?P<degrees>{_PART})"
    rf"(?:\s*(?:deg|[-°º˚度d:\s])\s*(?:(?P<minutes>{_PART})"
    rf"(?:\s*(?:{_MINUTE}|[-分m:\s])\s*(?:(?P<seconds>{_PART})"
    rf"\s*(?:[\"\u2033\u201c\u201d秒]|{_MINUTE}{{2}})?)?)?)?)?\s*(?P<after>{_SIDE})?"
)
_SECONDS = re.compile(r"(m\s*[\d.,]+)s")  # in 40d25m26s, which is not south
_PACKED = re.compile(r"^(\d\d(?=[\d.]+[NS])|\d{3}(?=[\d.]+[EW]))(\d\d)(\d\d(?:\.\d+)?[NSEW])$")
_UNKNOWN = r"(?i)^(unknown|not available|tbd|\?+|不明|未知)$"


def in_decimals(
    text: pl.Series, hemispheres: str, refusal: Callable[[int, str], InputError]
) -> pl.Series:
    """The cells, with each such angle in decimal degrees. `hemispheres` is as in "N|S"."""
    text = text.str.replace(_UNKNOWN, "")
    others = (text.cast(float, strict=False).is_null() & text.str.contains(r"\d")).arg_true()
    if not len(others):
        return text
    decimals = []
    for k, cell in zip(others, text.gather(others), strict=True):
        try:
            decimals.append(_decimal(cell, *hemispheres.split("|")))
        except ValueError as fault:
            raise refusal(k, str(fault)) from None
    return text.clone().scatter(others, decimals)


def _decimal(cell: str, positive: str, negative: str) -> str:
    if len(cell) > 80:
        return cell
    found = _PARTS.fullmatch(_PACKED.sub(r"\1 \2 \3", _SECONDS.sub(r'\1"', cell)))
    if found is None or (found["before"] and found["after"]):
        return cell
    if re.fullmatch(r"[\d.]+-[\d.]*", cell):  # a range, or a sign at the end
        return cell
    parts = [part for part in found.group("degrees", "minutes", "seconds") if part]
    values = [float(part.replace(",", ".")) for part in parts]
    if not all(part.isdecimal() for part in parts[:-1]) or any(value > 60 for value in values[1:]):
        raise ValueError("is not in degrees, minutes and seconds")
    side = found["before"] or found["after"] or positive[0]
    side = next(
        (k for k, words in _WORDS.items() if re.fullmatch(words, side.lower())), side.upper()
    )
    if side == "O" and "E" in positive and "O" not in positive + negative:
        raise ValueError("may be Ost, which is east, or Oeste or Ouest; write E or W")
    if side not in positive + negative:
        raise ValueError("has a hemisphere of the other coordinate; the columns may be swapped")
    if found["sign"] == "-" and side in positive and (found["before"] or found["after"]):
        raise ValueError("has a sign against its hemisphere")
    size = sum(value / 60**k for k, value in enumerate(values))
    return repr(-size if found["sign"] == "-" or side in negative else size)
