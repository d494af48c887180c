"""Showing delays that are compared with each other."""

from itertools import count

from edgealloc._base.wording import amount


def digits_apart(*delays: float) -> int:
    """The fewest digits, from the usual 6, at which `amount` tells unequal delays apart."""
    distinct = set(delays)
    return next(
        digits
        for digits in count(6)  # 17 tell any two floats apart
        if len({amount(delay, digits=digits) for delay in distinct}) == len(distinct)
    )


def exact(delay: float) -> str:
    """The shortest text that reads back as this very delay."""
    return repr(float(delay)).removesuffix(".0")
