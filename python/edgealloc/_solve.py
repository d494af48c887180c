"""Solving a problem."""

from __future__ import annotations

from math import inf
from typing import Any, Literal

from numpy import ndarray
from numpy.typing import ArrayLike

from edgealloc import _core, _ilp
from edgealloc._allocation import Allocation, plain_allocation
from edgealloc._errors import InputError
from edgealloc._infeasible import infeasible
from edgealloc._numbers import is_number, shown, whole_number
from edgealloc._problem import Capacity, Problem

Method = Literal["threshold", "incremental", "ilp"]

_MOST_THREADS = 1024
_MOST_EDGES = 250_000_000  # Algorithm 1 sorts them all, at 16 bytes each


def solve(
    terminal_delay: Any,
    server_delay: ArrayLike | None = None,
    capacity: Capacity | None = None,
    *,
    method: Method = "threshold",
    threads: int | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> Allocation:
    """Place the database and assign the terminals so that the largest delay is least."""
    if (
        type(terminal_delay) is type(server_delay) is type(capacity) is ndarray
        and method == "threshold"
        and threads is time_limit is None
        and not options
        and (found := _core.solve_plain(terminal_delay, server_delay, capacity))
        and found[0] < inf
    ):
        return plain_allocation(found, (terminal_delay, server_delay, capacity.tolist()))

    problem = _as_problem(terminal_delay, server_delay, capacity, options)
    if method != "threshold":
        _check_paper_method(problem, method)
    threads = 0 if threads is None else min(whole_number(threads, "threads", 1), _MOST_THREADS)
    seconds = _seconds(time_limit)
    try:
        if method == "threshold":
            fields = problem._instance().threshold(threads, seconds)
        elif method == "incremental":
            fields = problem._instance().incremental(threads, seconds)
        else:
            fields = _ilp.solve_ilp(problem, threads, seconds)
    except _core.BadDelayError as bad:
        problem._refuse_delay(*bad.args)
    if fields[0] == inf:
        raise infeasible(problem, fields[-1])
    return Allocation(*fields, problem)


def _check_paper_method(problem: Problem, method: str) -> None:
    if method not in ("incremental", "ilp"):
        raise InputError(f"method is {method!r}; it must be 'threshold', 'incremental' or 'ilp'")
    instead = "use the default method, 'threshold'"
    if problem.outliers:
        raise InputError(f"method {method!r} cannot leave outliers unserved; {instead}")
    n, m = problem._delays.shape
    pairs, limit = ((n + m) * m, _ilp.MAX_PAIRS) if method == "ilp" else (n * m, _MOST_EDGES)
    if pairs > limit:
        raise InputError(
            f"this problem has {pairs:,} pairs, and method {method!r} takes at most {limit:,}; "
            f"{instead}"
        )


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
        return inf
    if not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"time_limit is {shown(time_limit)}; it must be 0 or more seconds")
    return float(time_limit)
