"""Solving a problem."""

from __future__ import annotations

from math import inf
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._engines.infeasible import infeasible
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Capacity, Problem, model_of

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
        With `max_servers` or several `databases`, that is the least on the chosen ones.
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
        If the time limit passes first. With `max_servers` or several `databases` it carries
        ``best``, the best allocation found or None, and ``lower_bound``.

    Examples
    --------
    >>> best = solve([[1, 4], [2, 9], [3, 2]], [[0, 3], [3, 0]], capacity=2, refine="mean")
    >>> best.delay, best.assignment.tolist()
    (3.0, [0, 0, 1])
    """
    problem = _as_problem(terminal_delay, server_delay, capacity, options)
    refining, budget = wants_refining(refine), Budget(threads, time_limit)
    if model_of(problem).has_limits and method == "threshold":
        from edgealloc._engines.siting.plan import solve_sited

        return solve_sited(problem, budget, refining, progress)
    found = optimum(problem, budget, method, refining)
    if found.delay == inf:
        raise infeasible(problem, found.certificate)
    return allocation_of(problem, found)


def wants_refining(refine: object) -> bool:
    if refine is not None and refine != "mean":
        raise InputError(f"refine is {refine!r}; it must be 'mean' or None")
    return refine is not None


def allocation_of(problem: Problem, found: _core.Optimum, proven: bool = True) -> Allocation:
    certificate = found.certificate
    if not model_of(problem).has_database:  # the one site's proof holds for all
        certificate = np.broadcast_to(certificate[found.database].copy(), certificate.shape)
    return Allocation(*found[:-2], certificate if proven else None, problem, found.splits)


def optimum(
    problem: Problem, budget: Budget, method: Method = "threshold", refine: bool = False
) -> _core.Optimum:
    """The optimum's fields, with a delay of inf if there is none, for a problem with no choice."""
    try:
        if method == "threshold":
            return model_of(problem).delays.solve(model_of(problem).terms(), budget, refine)
        from edgealloc._engines.paper import solve_as_the_paper

        return solve_as_the_paper(problem, method, refine, budget)
    except _core.BadDelayError as bad:
        model_of(problem).refuse_delay(*bad.args)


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
