"""One line on stderr that says how far a long job has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 0.5


@contextmanager
def status_line(show: bool | None) -> Iterator[Callable[[str], None]]:
    """Yield a function that sets the line. By default only a slow job on a terminal shows it."""
    stream = sys.stderr
    on_terminal = stream is not None and stream.isatty()
    visible = stream is not None and (on_terminal if show is None else show)
    start, shown = time.monotonic() + (0 if show else QUIET_SECONDS), ""

    def update(text: str) -> None:
        nonlocal shown
        if visible and text != shown and time.monotonic() >= start:
            stream.write(f"\r{text:{len(shown)}}" if on_terminal else f"{text}\n")
            stream.flush()
            shown = text

    try:
        yield update
    finally:
        if on_terminal and shown:
            stream.write(f"\r{'':{len(shown)}}\r")
