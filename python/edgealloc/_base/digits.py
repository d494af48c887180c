"""Showing delays that are compared with each other."""

from itertools import count

from edgealloc._base.units import PLAIN_DIGITS, Scale, scale_for


def scale_apart(unit: str | None, *delays: float, target: float | None = None) -> Scale:
    """The scale for some delays, with as many more digits as it takes to tell unequal ones apart.

    A `target` is one of them that the user has typed, and so it keeps up to six of its digits.
    """
    distinct = {*delays} if target is None else {*delays, target}
    least = scale_for(unit, ()).digits
    while target is not None and least < PLAIN_DIGITS and float(f"{target:.{least}g}") != target:
        least += 1
    scales = (scale_for(unit, distinct, digits) for digits in count(least))
    # 17 digits tell any two floats apart.
    return next(scale for scale in scales if len(set(map(scale, distinct))) == len(distinct))


def exact(delay: float, unit: str | None = None) -> str:
    """The shortest text that reads back as this very delay, in the problem's own unit."""
    number = repr(float(delay)).removesuffix(".0")
    return f"{number} {unit}" if unit else number
