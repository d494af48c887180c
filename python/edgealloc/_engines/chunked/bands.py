"""Choosing bands that hold few enough delays to send to the client."""

from __future__ import annotations

import math
import sys
from typing import Literal

import numpy as np

from edgealloc._base.types import Floats

_SHARE = 1 / 64  # of all delays, in one band
_ALWAYS = 1 << 16  # delays


class Bands:
    def __init__(self, sample: Floats, delays: int) -> None:
        self._values = np.sort(sample[:: sample.size // (1 << 20) + 1], axis=None)
        self._quota = max(int(len(self._values) * max(_SHARE, _ALWAYS / max(delays, 1))), 1)

    def within(
        self, least: float, most: float, where: Literal["bottom", "middle", "top"]
    ) -> tuple[float, float]:
        """A band (low, high] that holds [least, most], or else as much as it may of it."""
        most = min(most, sys.float_info.max)
        first, end = self._span(least, most)
        if (spare := end - first - self._quota) > 0:
            start = first + {"bottom": 0, "middle": spare // 2, "top": spare}[where]
            window = self._values[start : start + self._quota]
            least = least if where == "bottom" else window[0]
            most = most if where == "top" else window[-1]
            first, end = self._span(least, most)
            if end - first > 2 * self._quota:  # ties; a band of one value sends none
                least = most = window[{"bottom": 0, "middle": len(window) // 2, "top": -1}[where]]
        return math.nextafter(least, -math.inf), float(most)

    def _span(self, least: float, most: float) -> tuple[int, int]:
        values = self._values
        return int(np.searchsorted(values, least)), int(np.searchsorted(values, most, "right"))
