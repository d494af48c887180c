"""Numbers that routing tools and people write where there is no route."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.digits import exact
from edgealloc._base.wording import counted
from edgealloc._tables.doubts import warn

_BEYOND_ANY_DELAY = 1e18  # such as the largest float or 64-bit integer
_LARGEST_INTEGERS = 2**31 - 1, 2**32 - 1


def warn_of_no_route(delays: NDArray[Any], source: object, remedy: str) -> None:
    """Doubt the largest finite delay, if it looks like one. `remedy` forbids such pairs."""
    largest = float(delays.max(initial=0, where=delays < np.inf))
    if (leap := _least_leap(largest)) is None:
        return
    below = float(delays.max(initial=0, where=delays < largest))
    if leap == 0 or largest >= leap * below > 0:
        warn(
            f"{source}: {exact(largest)} looks like a mark for no route, but is taken as the "
            f"delay of {counted(int((delays == largest).sum()), 'pair')}; to forbid them, {remedy}"
        )


def _least_leap(value: float) -> int | None:
    """How many times the next delay this must be to look like a mark; None if it never does."""
    if value >= _BEYOND_ANY_DELAY or value in _LARGEST_INTEGERS:
        return 0
    if re.fullmatch(r"9{4,}(\.9+)?|32767|65535|214748\.?3\.?6\.?4\.?\d?", exact(value)):
        return 2
    return 10 if re.fullmatch("999|10{4,}", exact(value)) else None
