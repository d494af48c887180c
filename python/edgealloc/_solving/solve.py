"""Solving a problem."""

from __future__ import annotations

from math import inf
from typing import Any, Literal

from numpy.typing import ArrayLike

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.chunked.array import Chunked
from edgealloc._model.delays.chunked.client import solve_chunked
from edgealloc._model.problem import Capacity, Problem
from edgealloc._solving import ilp as _ilp
from edgealloc._solving.infeasible import infeasible

Method = Literal["threshold", "incremental", "ilp"]

_NEVER_GATHERED = "needs the delays in memory, and a Dask array is never gathered; compute it first"
_MOST_EDGES = 250_000_000  # Algorithm 1 sorts them all, at 16 bytes each


def solve(
    terminal_delay: Any,
    server_delay: ArrayLike | None = None,
    capacity: Capacity | None = None,
    *,
    method: Method = "threshold",
    refine: Literal["mean"] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> Allocation:
    """Place the database and assign the terminals so that the largest delay is least.

    Call it as ``solve(problem)``, or with the arguments of `Problem` itself.

    Parameters
    ----------
    terminal_delay : Problem or array_like
    server_delay, capacity, **options : optional
        As for `Problem`, unless the first argument is one.
    method : {"threshold", "incremental", "ilp"}
        The fast method, the paper's Algorithm 1, or its integer program. All find the same delay.
    refine : {None, "mean"}
        With "mean", return the optimal allocation that has the least mean terminal delay.
    threads : int, optional
        By default as many as the process may use. The result does not depend on it.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    Allocation
        An optimal one, with its certificate. Of the outliers allowed, as few as possible are used.

    Raises
    ------
    InputError
        If an argument is malformed, or a delay is negative or NaN.
    InfeasibleError
        If no allocation exists.
    TimeoutError
        If the time limit passes first.

    Examples
    --------
    >>> best = solve([[1, 4], [2, 9], [3, 2]], [[0, 3], [3, 0]], capacity=2, refine="mean")
    >>> best.delay, best.assignment.tolist()
    (3.0, [0, 0, 1])
    """
    problem = _as_problem(terminal_delay, server_delay, capacity, options)
    if refine is not None and refine != "mean":
        raise InputError(f"refine is {refine!r}; it must be 'mean' or None")
    if method != "threshold":
        _check_paper_method(problem, method)
    if refine is not None and isinstance(problem._delays, Chunked):
        raise InputError(f"refine={refine!r} {_NEVER_GATHERED}")
    found = run(problem, Budget(threads, time_limit), method, refine is not None)
    if found[0] == inf:
        raise infeasible(problem, found[-1])
    return Allocation(*found, problem)


def run(
    problem: Problem, budget: Budget, method: Method = "threshold", refine: bool = False
) -> _core._Fields:
    """The optimal allocation's fields, with a delay of inf if there is none."""
    try:
        if method == "ilp":
            return _ilp.solve_ilp(problem, refine, budget)
        if isinstance(problem._delays, Chunked):
            return solve_chunked(problem, problem._delays, budget)
        instance = problem._instance()
        solver = instance.threshold if method == "threshold" else instance.incremental
        return solver(refine, budget.threads, budget.seconds())
    except _core.BadDelayError as bad:
        problem._refuse_delay(*bad.args)


def _check_paper_method(problem: Problem, method: str) -> None:
    if method not in ("incremental", "ilp"):
        raise InputError(f"method is {method!r}; it must be 'threshold', 'incremental' or 'ilp'")
    instead = "use the default method, 'threshold'"
    if isinstance(problem._delays, Chunked):
        raise InputError(f"method {method!r} {_NEVER_GATHERED}, or {instead}")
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
