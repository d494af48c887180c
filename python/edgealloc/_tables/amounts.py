"""Amounts of money as people write them, with currencies and marks for thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Amounts
from edgealloc._tables import cells, roles
from edgealloc._tables.roles import CURRENCY_CODES

_CODES = frozenset(CURRENCY_CODES.split("|"))
# The currencies that a sign or a word may stand for.
_SIGNS = {
    "$": "usd cad aud nzd sgd hkd twd mxn ars clp cop brl",
    "us$": "usd",
    "c$": "cad",
    "ca$": "cad",
    "a$": "aud",
    "au$": "aud",
    "nz$": "nzd",
    "s$": "sgd",
    "hk$": "hkd",
    "nt$": "twd",
    "r$": "brl",
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp egp",
    "¥": "jpy cny",
    "\N{FULLWIDTH YEN SIGN}": "jpy cny",
    "円": "jpy",
    "元": "cny twd",
    "rmb": "cny",
    "₹": "inr",
    "rs": "inr pkr",
    "₩": "krw",
    "₽": "rub",
    "руб": "rub",  # noqa: RUF001
    "₺": "try",
    "₪": "ils",
    "₴": "uah",
    "₦": "ngn",
    "₱": "php",
    "₫": "vnd",
    "฿": "thb",
    "zł": "pln",
    "kč": "czk",
    "kr": "sek nok dkk isk",
    "fr": "chf",
}
_CURRENCY = "|".join(map(re.escape, sorted([*_SIGNS, *_CODES], key=len, reverse=True)))
_AMOUNT = re.compile(
    rf"(?P<minus>-)?\s*((?P<before>{_CURRENCY})(\.(?<=[a-z]\.))?)?\s*(?P<sign>[-+])?"
    r"(?P<digits>[.,]?\d([\d.,'\u2019\s]*\d)?(e[-+]?\d+)?)([.,]-{0,2})?"
    rf"\s*((?P<after>{_CURRENCY})\.?)?"
)
_IN_HEADING = re.compile(
    rf"(?<![^\W_])(?P<scale>[km](?=\W|{CURRENCY_CODES}))?(?P<currency>{_CURRENCY})(?![^\W_])"
)
_LONGEST = 80
_DOUBT = "may have decimals or a mark for thousands; write it as 1200, 1,200.00 or 1.2"


class AmountError(Exception):
    """Which of the texts cannot be read, and the rest of a sentence about it."""

    def __init__(self, position: int, cause: str) -> None:
        self.position, self.cause = position, cause


class _Written(NamedTuple):
    digits: str
    before: str | None  # the currency, on either side
    after: str | None
    by_mark: dict[str, float]  # its value under each decimal mark that can read it


def amounts(texts: Sequence[str], separator: str | None, heading: str = "") -> Amounts:
    """All must be in one currency, and have one decimal mark. `separator` is their file's."""
    written = [_written(k, text) for k, text in enumerate(texts)]
    currency = _one_currency(written, heading)
    mark = _decimal_mark(written, separator)
    return Amounts(np.array([each.by_mark[mark] for each in written]), currency, is_plain(heading))


def _written(position: int, text: str) -> _Written:
    found = len(text) <= _LONGEST and _AMOUNT.fullmatch(cells.narrow(text).strip().lower())
    if not found:
        raise AmountError(position, "is not an amount; write it in full, as in 1200 or $1,200.50")
    digits = found["digits"]
    by_mark = {mark: value for mark in ".," if (value := _value(digits, mark)) is not None}
    if not by_mark:
        raise AmountError(position, "has its marks in the wrong places")
    if (found["minus"] or found["sign"] == "-") and any(by_mark.values()):
        raise AmountError(position, "is negative; it must be 0 or more")
    if math.inf in by_mark.values():
        raise AmountError(position, "is more than a float can hold")
    return _Written(digits, found["before"], found["after"], by_mark)


def _value(digits: str, mark: str) -> float | None:
    group = rf"[{',' if mark == '.' else '.'}'\u2019\s]"
    indian = r"[1-9]\d?(,\d\d)+,\d{3}|" if mark == "." else ""
    whole = rf"{indian}[1-9]\d{{0,2}}(?P<group>{group})\d{{3}}((?P=group)\d{{3}})*|\d*"
    if not re.fullmatch(rf"({whole})([{mark}]\d+)?|\d*([{mark}]\d+)?e[-+]?\d+", digits):
        return None
    return float(re.sub(group, "", digits).replace(",", "."))


def _one_currency(written: list[_Written], heading: str) -> str | None:
    """Its code, or its sign if that may stand for several. None if nothing states it."""
    stated = _IN_HEADING.search(heading.lower())
    first = stated["currency"] if stated else None
    possible = _meanings(first) if first else _CODES
    for k, each in enumerate(written):
        for currency in filter(None, (each.before, each.after)):
            possible, first = possible & _meanings(currency), first or currency
            if not possible:
                raise AmountError(k, f"is not in {first.upper()}; give all costs in one currency")
    return min(possible).upper() if len(possible) == 1 else first


def is_plain(heading: str) -> bool:
    """Whether amounts under it are in their currency itself, and not in thousands or by month."""
    return roles.fits([_IN_HEADING.sub(r"\g<scale> ", heading.lower())], roles.PLAIN_COST)


def has_other_currency(amounts: str, currency: str) -> bool:
    """Of amounts that can be read. "$" may be "CAD", and so is no other."""
    found = re.findall(_CURRENCY, cells.narrow(amounts).lower())
    return any(_meanings(own).isdisjoint(_meanings(currency)) for own in found)


def _meanings(currency: str) -> frozenset[str]:
    return frozenset(_SIGNS.get(currency.lower(), currency.lower()).split())


def _decimal_mark(written: list[_Written], separator: str | None) -> str:
    telling = [(k, min(each.by_mark)) for k, each in enumerate(written) if len(each.by_mark) == 1]
    if telling:
        mark = telling[0][1]
        if others := [k for k, its_mark in telling if its_mark != mark]:
            raise AmountError(others[0], "has another decimal mark than the costs above it")
        return mark
    doubtful = [k for k, each in enumerate(written) if each.by_mark["."] != each.by_mark[","]]
    if not doubtful:
        return "."
    has_bare = any(re.fullmatch(r"[1-9]\d{0,2}", each.digits) for each in written)
    if guess := _likely_mark([written[k] for k in doubtful], has_bare, separator):
        return guess
    raise AmountError(doubtful[0], _DOUBT)


def _likely_mark(doubtful: list[_Written], has_bare: bool, separator: str | None) -> str | None:
    """For amounts like 1,200 and 1.200, when no other shows the custom."""
    ends_in_zero = [each.digits.endswith("0") for each in doubtful]
    # Whoever pads decimals with zeros would write 950 as 950.000.
    are_thousands = has_bare and any(ends_in_zero)
    if all("," in each.digits for each in doubtful):
        is_english = separator == "," or all(each.before for each in doubtful)
        return "." if is_english or (are_thousands and separator != ";") else None
    if any("," in each.digits for each in doubtful):
        return None
    if separator == ";" or any(each.before or each.after for each in doubtful):
        return "," if are_thousands else None
    return None if are_thousands or all(ends_in_zero) else "."
