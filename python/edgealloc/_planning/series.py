"""What the answers that take many solves share: progress, errors, and rows that print."""

from __future__ import annotations

import math
import sys
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from edgealloc import _core
from edgealloc._base.status import QUIET_SECONDS
from edgealloc._base.wording import amount
from edgealloc._model.problem import Problem

_Row = TypeVar("_Row")


class Rows(Sequence[_Row]):
    """A read-only sequence of rows about a problem."""

    def __init__(self, problem: Problem, rows: Iterable[_Row]) -> None:
        self._problem, self._rows = problem, tuple(rows)

    def __getitem__(self, key: Any) -> Any:
        return self._rows[key]

    def __len__(self) -> int:
        return len(self._rows)

    def _shown(self, delay: float, digits: int) -> str:
        return amount(delay, self._problem._unit, digits) if delay < math.inf else "impossible"

    @abstractmethod
    def __repr__(self) -> str: ...


@contextmanager
def naming_bad_delays(problem: Problem) -> Iterator[None]:
    """Turn a bad delay that the core finds into the error that `solve` gives."""
    try:
        yield
    except _core.BadDelayError as bad:
        problem._refuse_delay(*bad.args)


@contextmanager
def progress_bar(title: str, total: int | None, show: bool | None) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each step. By default only a slow job on a terminal shows."""
    wait = 0 if show else QUIET_SECONDS
    if show is None:
        show = sys.stderr is not None and sys.stderr.isatty()
    start, done = time.monotonic(), 0
    bar: Any = None

    with ExitStack() as stack:

        def step() -> None:
            nonlocal bar, done
            done += 1
            if bar is None and show and time.monotonic() - start >= wait:
                from rich.console import Console
                from rich.progress import Progress

                console = Console(stderr=True)
                bar = stack.enter_context(Progress(console=console, transient=console.is_terminal))
                bar.add_task(title, total=total)
            if bar is not None:
                bar.update(bar.task_ids[0], completed=done)

        yield step
