"""The threads and the time that a call may use."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import is_number, shown, whole_number

_MOST_THREADS = 1024


def out_of_time() -> TimeoutError:
    return TimeoutError(_core.TIME_LIMIT_PASSED)


class Allowance:
    def __init__(self, threads: Any = None, time_limit: Any = None) -> None:
        self.threads = 0  # as many as the process may use
        if threads is not None:
            self.threads = min(whole_number(threads, "threads", 1), _MOST_THREADS)
        self._deadline = math.inf
        if time_limit is not None:
            if not (is_number(time_limit) and time_limit == time_limit and time_limit >= 0):
                raise InputError(f"time_limit is {shown(time_limit)}; it must be 0 or more seconds")
            self._deadline = time.monotonic() + float(min(time_limit, 1e18))

    def options(self) -> dict[str, Any]:
        """What is left, as the keywords of a public function."""
        return {"threads": self.threads or None, "time_limit": self.seconds()}

    def untimed(self) -> Allowance:
        """The same threads, for work without which a late answer would be of no use."""
        return Allowance(self.threads or None)

    @contextmanager
    def optional(self) -> Iterator[None]:
        """For work that a time limit only ends early. What follows still has the time it had."""
        start = time.monotonic()
        try:
            yield
        finally:
            self._deadline += min(time.monotonic(), max(self._deadline, start)) - start

    def seconds(self) -> float:
        """The time that is left. Raises TimeoutError if there is none."""
        if self._deadline == math.inf:
            return math.inf
        if (left := self._deadline - time.monotonic()) <= 0:
            raise out_of_time()
        return left
