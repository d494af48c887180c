"""How many devices can be served within a delay."""

from __future__ import annotations

from edgealloc._base.allowance import Allowance
from edgealloc._base.numbers import target_delay
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, require_problem


def most_served(
    problem: Problem,
    delay: float,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Allocation:
    """Return an allocation that serves the most devices within a delay.

    Parameters
    ----------
    problem : Problem
        Its own `outliers` play no part. Its `budget` and its other limits do.
    delay : float
        The largest delay allowed.
    threads, time_limit, progress : optional
        As for `solve`.

    Returns
    -------
    Allocation
        Its ``problem.outliers`` is the number left unserved. On the servers that it has chosen,
        its mean delay is the least. It has no certificate, as it is not chosen for its delay.

    Raises
    ------
    TimeoutError, KeyboardInterrupt
        With a choice, they carry ``best``, the allocation that serves the most so far.

    Examples
    --------
    >>> problem = Problem([[1, 4], [9, 2], [8, 3]], None, capacity=3, max_servers=1)
    >>> plan = most_served(problem, 3)
    >>> plan.assignment.tolist(), plan.problem.outliers
    ([-1, 1, 1], 1)
    """
    require_problem(problem)
    return serving_most(problem, target_delay(delay), Allowance(threads, time_limit), progress)


def serving_most(
    problem: Problem, delay: float, allowance: Allowance, progress: bool | None
) -> Allocation:
    """As `most_served`, for a caller that has more to do within the same allowance."""
    any_unserved = problem.replace(outliers=model_of(problem).devices)
    return engine_for(any_unserved, allowance).most_served(delay, progress)
