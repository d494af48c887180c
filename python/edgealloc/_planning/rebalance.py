"""Changing a running deployment with the fewest moves."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.digits import digits_apart, exact
from edgealloc._base.errors import InfeasibleError, InputError
from edgealloc._base.numbers import target_delay
from edgealloc._base.wording import amount
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, require_problem
from edgealloc._planning.deployment import Deployment, deployment_of
from edgealloc._planning.series import naming_bad_delays
from edgealloc._solving.infeasible import infeasible
from edgealloc._solving.solve import allocation_of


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
    slots allow.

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

    Examples
    --------
    >>> problem = Problem([[1, 4], [2, 9], [3, 2]], [[0, 3], [3, 0]], capacity=2)
    >>> rebalance(problem, [1, 0, -1]).assignment.tolist()
    [0, 0, 1]
    >>> rebalance(problem, [1, 0, -1], delay=4).assignment.tolist()
    [1, 0, 1]
    """
    require_problem(problem)
    return rebalanced(problem, deployment_of(problem, current), delay, Budget(threads, time_limit))


def rebalanced(
    problem: Problem, deployment: Deployment, delay: float | None, budget: Budget
) -> Allocation:
    target = None if delay is None else target_delay(delay)
    problem._delays.require_in_memory("rebalance")
    (assignment, parts, database, _), m = deployment, problem._servers.count
    home = np.where(assignment == m, np.int32(-1), assignment)
    if parts is not None:
        parts = parts[parts[:, 1] < m]
        _require_few_shrunk(problem, parts)
    with naming_bad_delays(problem):
        optimum, found = _core.rebalance(
            problem._terms().on(problem._delays.source()),
            home,
            parts,
            -1 if database is None else database,
            target,
            budget.threads,
            budget.seconds(),
        )
    if optimum == inf:
        raise infeasible(problem, found.certificate)
    if target is not None and target < optimum:
        digits = digits_apart(target, optimum)
        wanted, least = (amount(value, problem._unit, digits) for value in (target, optimum))
        raise InfeasibleError(
            f"no allocation reaches a delay of {wanted}; the optimum is {least}, "
            f"so ask for {exact(optimum)} or more"
        )
    return allocation_of(problem, found, proven=found.delay == optimum)


def _require_few_shrunk(problem: Problem, parts: Any) -> None:
    """Each such terminal is one more sink of the transport, like a server."""
    terminals, _, devices = parts.T
    held = np.bincount(terminals, np.minimum(devices, problem.demand[terminals]))
    if (shrunk := np.count_nonzero(held > problem.demand[: len(held)])) > _core.MAX_SERVERS:
        raise InputError(
            f"current has {shrunk:,} terminals that run on several servers and now have fewer "
            f"devices; the limit is {_core.MAX_SERVERS:,}"
        )
