"""Changing a running deployment with the fewest moves."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.numbers import target_delay
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.backbones import require_few
from edgealloc._model.moves import Deployment
from edgealloc._model.problem import Problem, model_of, require_problem
from edgealloc._planning.deployment import deployment_of


def rebalance(
    problem: Problem,
    current: Any,
    *,
    delay: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Allocation:
    """Return the allocation within a delay that moves the fewest devices off their servers.

    Placing a new terminal or device is no move. Among equals, the database stays where it is, and
    then as few as possible go unserved. Those that move get the least mean delay that the remaining
    slots allow. With a choice of servers or databases, the moves are the fewest over every
    choice of servers and sites, and the mean is the least on the chosen ones.

    Few terminals are split, but no device moves to keep one whole. So a terminal that grows on a
    full server is split.

    Parameters
    ----------
    problem : Problem
        As it is now. Its terminals, servers, capacities, demand and delays may all have changed.
    current : Allocation, or an assignment
        What is running. An `Allocation` is matched by name where both problems have names, and else
        by position. An assignment is as for `evaluate`, with -1 or None for a new terminal, which a
        mapping by name may also leave out.
    delay : float, optional
        The largest delay allowed; by default the optimum. A little more may spare many moves.
    threads, time_limit : optional
        As for `solve`.

    Returns
    -------
    Allocation
        With a certificate if its delay is the optimum.

    Raises
    ------
    InfeasibleError
        If `delay` is below the optimum, which the message gives, or if no allocation exists.
    InputError
        If other servers or sites must be chosen, and the terminals reach too many different sets
        of servers for that.

    Examples
    --------
    >>> problem = Problem([[1, 4], [2, 9], [3, 2]], [[0, 3], [3, 0]], capacity=2)
    >>> rebalance(problem, [1, 0, -1]).assignment.tolist()
    [0, 0, 1]
    >>> rebalance(problem, [1, 0, -1], delay=4).assignment.tolist()
    [1, 0, 1]
    """
    require_problem(problem)
    return rebalanced(
        problem, deployment_of(problem, current), delay, Allowance(threads, time_limit)
    )


def rebalanced(
    problem: Problem, deployment: Deployment, delay: float | None, allowance: Allowance
) -> Allocation:
    target = None if delay is None else target_delay(delay)
    require_few(len(problem.capacity))
    model_of(problem).delays.require_in_memory("rebalance")
    plan = engine_for(problem, allowance).fewest_moves(deployment, target)
    in_use = np.flatnonzero(deployment.load(problem.demand, len(plan.load))[:-1])
    return replace(plan, _running=(*in_use.tolist(), *deployment.databases))
