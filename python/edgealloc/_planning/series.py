"""What the answers that take many solves share: progress, errors, and rows that print."""

from __future__ import annotations

import math
import sys
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from edgealloc._base.digits import exact, scale_apart
from edgealloc._base.errors import InfeasibleError, TimeLimitError
from edgealloc._base.sheets import TextTable, for_notebook
from edgealloc._base.status import QUIET_SECONDS
from edgealloc._base.units import Scale
from edgealloc._engines.engine import Engine
from edgealloc._engines.infeasible import confined, devices_of
from edgealloc._model.problem import Problem, model_of

_Row = TypeVar("_Row")
_POINTS = 16


class Rows(Sequence[_Row]):
    """A read-only sequence of rows about a problem."""

    def __init__(self, problem: Problem, rows: Iterable[_Row]) -> None:
        self.problem, self._rows = problem, tuple(rows)

    def __getitem__(self, key: Any) -> Any:
        return self._rows[key]

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return self._sheet().text()

    def _repr_html_(self) -> str:
        return for_notebook(self._sheet().html())

    @abstractmethod
    def _sheet(self, scale: Scale | None = None) -> TextTable: ...


def table_of(rows: Rows[Any], scale: Scale) -> str:
    """As the rows print, but with their delays on this scale."""
    return rows._sheet(scale).text()


def shown_delay(delay: float, scale: Scale) -> str:
    return scale(delay) if delay < math.inf else "impossible"


def spread(first: int, last: int) -> list[int]:
    """The points of a curve, with both ends. The delay falls fastest at first, so steps grow."""
    steps = np.linspace(0, 1, _POINTS) ** 1.5 * max(last - first - _POINTS + 1, 0)
    return sorted({min(first + k + round(s), last) for k, s in enumerate(steps)})


def optimum_of(engine: Engine) -> float:
    """Without the work on a proof. If there is no allocation, the error of `solve` says why."""
    delay = engine.least_delay().high
    return delay if delay < math.inf else engine.solve().delay


def out_of_reach(
    problem: Problem, delay: float, least: float, means: str, at_best: str
) -> InfeasibleError:
    """The error for a delay that no `means` reaches, since `at_best` the optimum is `least`."""
    model = model_of(problem)
    everywhere = np.ones(model.servers.count, bool)
    remote, _ = confined(model, everywhere, math.nextafter(delay, math.inf))
    why = ""
    if devices_of(model, remote) > model.outliers:
        why = f": {model.terminals.describe_all(remote)} can reach no server within it"
    scale = scale_apart(model.unit, least, target=delay)
    return InfeasibleError(
        f"no {means} reaches a delay of {scale(delay)}{why}; {at_best} "
        f"the optimum is {scale(least)}, so ask for {exact(least, model.unit)} or more",
        remote,
    )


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


@contextmanager
def keeping_rows(so_far: Callable[[], object], advice: str = "") -> Iterator[None]:
    """If the time limit passes inside, the error carries the curve as far as it has come."""
    try:
        yield
    except TimeoutError as passed:
        message = str(passed).partition(";")[0]  # the bounds that follow are those of one row
        raise TimeLimitError(message + advice, curve=so_far()) from None
