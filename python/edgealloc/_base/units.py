"""Delays as text: written in a unit and with digits that suit them, and read back."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from math import inf

from edgealloc._base.errors import InputError

PLAIN_DIGITS = 6  # where the unit is unknown, and with it what is a small difference
_DIGITS = 3

# The units of each quantity, ascending, with their powers of ten.
_LADDERS = ({"ns": -9, "µs": -6, "ms": -3, "s": 0}, {"m": 0, "km": 3})
_SPELLINGS = {"us": "µs", "\N{GREEK SMALL LETTER MU}s": "µs"}

# A comma must part thousands, so that a decimal one, as in "1,5" or "0,125", is refused.
_WRITTEN = re.compile(
    r"(?P<figures>[-+]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+))"
    r"(?:[eE](?P<exponent>[-+]?\d{1,3}))?"
    r"(?![\d.,])\s*(?P<unit>.*)"
)


@dataclass(frozen=True)
class Scale:
    """One way to write all the delays of a sentence, a table or an axis. Call it on a delay."""

    unit: str | None
    power: int  # of ten, from the problem's unit to this one
    digits: int  # significant ones; those before the point are never dropped

    @property
    def factor(self) -> float:
        """What to multiply a delay by, to have it in `unit`."""
        return 10.0**self.power

    def __call__(self, delay: float) -> str:
        text = self.number(delay)
        return f"{text} {self.unit}" if self.unit and delay != inf else text

    def number(self, delay: float) -> str:
        """A delay without the unit."""
        if not 0 < delay < inf:
            return f"{delay:g}"
        size = int(f"{delay:.16e}".partition("e")[2]) + self.power
        digits = max(self.digits, size + 1) if size < 15 else self.digits
        # The point is moved in the text, since a product could round two delays to one.
        mantissa, _, exponent = f"{delay:.{digits - 1}e}".partition("e")
        figures, size = mantissa.replace(".", "").rstrip("0"), int(exponent) + self.power
        if not -4 <= size < 15:
            return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{size:+03}"
        if size < 0:
            return f"0.{'0' * (-size - 1)}{figures}"
        whole, rest = int(figures[: size + 1].ljust(size + 1, "0")), figures[size + 1 :]
        grouping = "," if size >= self.digits else ""
        return f"{whole:{grouping}}.{rest}".rstrip(".")


def scale_for(unit: str | None, delays: Iterable[float], digits: int | None = None) -> Scale:
    """The scale that suits the largest finite one of some delays, which are in `unit`."""
    own = _spelled(unit or "")
    ladder = _ladder_of(own)
    if ladder is None:
        return Scale(unit, 0, digits or PLAIN_DIGITS)
    digits = digits or _DIGITS
    best = own
    if largest := max((delay for delay in delays if 0 < delay < inf), default=0):
        size = int(f"{largest:.{digits - 1}e}".partition("e")[2]) + ladder[own]
        best = next((name for name in reversed(ladder) if ladder[name] <= size), next(iter(ladder)))
    return Scale(best, ladder[own] - ladder[best], digits)


def parse_delay(text: str, unit: str | None, option: str) -> float:
    """The delay, in `unit`, that the text of an option gives: a bare number, or as `Scale` writes.

    Whether the number is a valid delay is left to what takes it.
    """
    with suppress(ValueError):
        return float(text)
    subject = f"{option} is {text!r}"
    written = _WRITTEN.fullmatch(text.strip())
    if written is None:
        raise InputError(f"{subject}; write it like 4.5, 4.5ms or '1,200 km'")
    exponent = int(written["exponent"] or 0)
    if written["unit"]:
        exponent += _power_between(written["unit"], unit, subject)
    # The point is moved in the text, since a product would be rounded twice.
    return float(f"{written['figures'].replace(',', '')}e{exponent}")


def parse_percent(text: str, option: str) -> float | None:
    """The number before a percent sign. None if the text does not end in one."""
    if not text.rstrip().endswith("%"):
        return None
    with suppress(ValueError):
        if 0 <= (percent := float(text.rstrip()[:-1])) < inf:
            return percent
    raise InputError(f"{option} is {text!r}; a percentage must be 0 or more, as in 2.5%")


def _power_between(given: str, unit: str | None, subject: str) -> int:
    """The power of ten from a given unit to that of the delays."""
    if not unit:
        raise InputError(
            f"{subject}, but the unit of the delays is not known; "
            "name it with --unit, or give a bare number"
        )
    given, own = _spelled(given), _spelled(unit)
    ladder = _ladder_of(own) or {own: 0}
    if given not in ladder:
        raise InputError(
            f"{subject}, but the delays are in {unit}, to which {given!r} cannot be converted; "
            f"give a bare number or one in {', '.join(ladder)}. "
            "If the delays in a file have another unit, name it with --unit"
        )
    return ladder[given] - ladder[own]


def _spelled(unit: str) -> str:
    return _SPELLINGS.get(unit, unit)


def _ladder_of(unit: str) -> dict[str, int] | None:
    return next((ladder for ladder in _LADDERS if unit in ladder), None)
