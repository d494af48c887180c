"""Timing another solver. Each runs in a process of its own, as OR-Tools and highspy can clash."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec

from measure import Effort, within
from page import NOT_MEASURED, duration, over


def peer_time(
    effort: Effort, library: str, solve: Callable[[], float], optimum: float, tolerance: float = 0
) -> str:
    """The cell for a peer that needs the module `library`, and must return `optimum`."""
    if not find_spec(library.partition(".")[0]):
        return NOT_MEASURED
    run = within(effort, library, solve)
    if run is None:
        return over(effort.limit)
    answer, seconds = run
    if not abs(answer - optimum) <= tolerance:
        raise RuntimeError(f"{library} found {answer}, and edgealloc {optimum}")
    return duration(seconds)
