"""Delays for reading, not for parsing: in a unit and with digits that suit them."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

PLAIN_DIGITS = 6  # where the unit is unknown, and with it what is a small difference
_DIGITS = 3

# The units of each quantity, ascending, with their powers of ten.
_LADDERS = ({"ns": -9, "µs": -6, "ms": -3, "s": 0}, {"m": 0, "km": 3})
_SPELLINGS = {"us": "µs", "\N{GREEK SMALL LETTER MU}s": "µs"}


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
        return f"{whole:{',' * (size >= self.digits)}}.{rest}".rstrip(".")


def scale_for(unit: str | None, delays: Iterable[float], digits: int | None = None) -> Scale:
    """The scale that suits the largest finite one of some delays, which are in `unit`."""
    own = _SPELLINGS.get(unit or "", unit or "")
    ladder = next((ladder for ladder in _LADDERS if own in ladder), None)
    if ladder is None:
        return Scale(unit, 0, digits or PLAIN_DIGITS)
    digits = digits or _DIGITS
    best = own
    if largest := max((delay for delay in delays if 0 < delay < inf), default=0):
        size = int(f"{largest:.{digits - 1}e}".partition("e")[2]) + ladder[own]
        best = next((name for name in reversed(ladder) if ladder[name] <= size), next(iter(ladder)))
    return Scale(best, ladder[own] - ladder[best], digits)
