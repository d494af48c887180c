"""Solving a problem."""

from __future__ import annotations

import math
from typing import Any, Literal

from numpy.typing import ArrayLike

from edgealloc import _core
from edgealloc._allocation import Allocation
from edgealloc._errors import InputError
from edgealloc._infeasible import infeasible
from edgealloc._numbers import is_number, shown, whole_number
from edgealloc._problem import Capacity, Problem

_MOST_THREADS = 1024


def solve(
    terminal_delay: Any,
    server_delay: ArrayLike | None = None,
    capacity: Capacity | None = None,
    *,
    method: Literal["threshold"] = "threshold",
    threads: int | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> Allocation:
    """Place the database and assign the terminals so that the largest delay is least."""
    problem = _as_problem(terminal_delay, server_delay, capacity, options)
    if method != "threshold":
        raise InputError(f"method is {method!r}; it must be 'threshold'")
    threads = 0 if threads is None else min(whole_number(threads, "threads", 1), _MOST_THREADS)
    try:
        fields = problem._instance().threshold(threads, _seconds(time_limit))
    except _core.BadDelayError as bad:
        problem._refuse_delay(*bad.args)
    if fields[0] == math.inf:
        raise infeasible(problem, fields[-1])
    return Allocation(*fields, problem)


def _as_problem(first: Any, server_delay: Any, capacity: Any, options: dict[str, Any]) -> Problem:
    if not isinstance(first, Problem):
        if server_delay is None or capacity is None:
            raise InputError("solve needs a Problem, or terminal_delay, server_delay and capacity")
        return Problem(first, server_delay, capacity, **options)
    if server_delay is not None or capacity is not None or options:
        raise InputError(
            "a Problem brings its own data; use problem.replace(...) to change "
            + ", ".join(options or ["it"])
        )
    return first


def _seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    if not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"time_limit is {shown(time_limit)}; it must be 0 or more seconds")
    return float(time_limit)
