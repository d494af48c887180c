"""Solving a problem."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Capacity, Problem

Method = Literal["threshold", "incremental", "ilp"]


def solve(
    terminal_delay: Any,
    server_delay: ArrayLike | None = None,
    capacity: Capacity | None = None,
    *,
    method: Method = "threshold",
    refine: Literal["mean"] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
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
        With "mean", return the optimal allocation that has the least mean delay of its devices.
        With a choice of servers or databases, that is over every choice of them, as far as a
        fixed effort finds; see `least_mean`.
    threads : int, optional
        By default as many as the process may use. The result does not depend on it.
    time_limit : float, optional
        In seconds.
    progress : bool, optional
        Whether the search for servers or databases shows its bounds on stderr. By default a slow
        one does so on a terminal.

    Returns
    -------
    Allocation
        An optimal one, with its certificate. Of the outliers allowed, as few as possible are used;
        with a choice among more than 12 servers, as few as a local search finds.

    Raises
    ------
    InputError
        If an argument is malformed, or a delay is negative or NaN.
    InfeasibleError
        If no allocation exists.
    TimeoutError
        If the time limit passes first. With a choice of servers or databases it carries
        ``best``, the best allocation found or None, and ``lower_bound``.
    KeyboardInterrupt
        On Ctrl-C. If the search for servers or databases had a plan, that is its ``best``.

    Examples
    --------
    >>> best = solve([[1, 4], [2, 9], [3, 2]], [[0, 3], [3, 0]], capacity=2, refine="mean")
    >>> best.delay, best.assignment.tolist()
    (3.0, [0, 0, 1])
    """
    problem = _as_problem(terminal_delay, server_delay, capacity, options)
    refining, allowance = wants_refining(refine), Allowance(threads, time_limit)
    return engine_for(problem, allowance, method).best(refining, progress=progress)


def wants_refining(refine: object) -> bool:
    if refine is not None and refine != "mean":
        raise InputError(f"refine is {refine!r}; it must be 'mean' or None")
    return refine is not None


def _as_problem(first: Any, server_delay: Any, capacity: Any, options: dict[str, Any]) -> Problem:
    if not isinstance(first, Problem):
        if capacity is None:
            raise InputError(
                "solve needs a Problem, or terminal_delay, server_delay and capacity; "
                "without a database, server_delay is None"
            )
        return Problem(first, server_delay, capacity, **options)
    if server_delay is not None or capacity is not None or options:
        raise InputError(
            "a Problem brings its own data; use problem.replace(...) to change "
            + ", ".join(options or ["it"])
        )
    return first
