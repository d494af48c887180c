"""All that a solve needs beside the delays from terminals to servers."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.types import Floats

Demand: TypeAlias = "NDArray[np.int64] | None"


class Terms(NamedTuple):
    """No capacity, and not the outliers, exceed the number of devices."""

    server_delay: Floats
    capacity: NDArray[np.int64]
    sites: NDArray[np.int32]
    outliers: int
    demand: Demand = None

    def on(self, source: _core.Source) -> _core.Instance:
        """The problem with these delays, as the core takes it."""
        return _core.Instance(source, *self)
