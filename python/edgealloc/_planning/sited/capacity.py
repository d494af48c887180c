"""Capacity against delay where servers or databases are chosen, anew for each capacity."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from math import inf

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._engines.siting.plan import no_pick, searching
from edgealloc._engines.siting.trial import Pick
from edgealloc._model.delays.base import Step
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.sited.target import Target


def without_limits(unlimited: Problem, budget: Budget) -> float:
    """The optimum of a problem whose capacities are all inf."""
    with searching(unlimited, budget, False) as search:
        search.minimise(model_of(unlimited).others)
    if search.best is None:
        raise no_pick(unlimited, search, budget)
    return search.high


def curve(problem: Problem, capacities: Sequence[int], budget: Budget, step: Step) -> list[float]:
    """The optimum at each of these capacities, which are descending."""
    delays, start = [inf] * len(capacities), None
    for k in reversed(range(len(capacities))):  # a pick stays valid as the capacity grows
        with searching(problem.replace(capacity=capacities[k]), budget, False) as search:
            if capacities[k] >= _even_share(problem):
                if start is not None:
                    search.start_from(start)
                search.minimise(model_of(problem).others)
                delays[k], start = search.high, None if search.best is None else search.pick
        step()
    return delays


def required(problem: Problem, delay: float, budget: Budget, step: Step) -> int | None:
    """The least capacity for every server with which some pick reaches `delay`, if any does.

    Each pick that is found lowers the upper bound to what that pick needs.
    """

    def target(capacity: int) -> Target:
        step()
        return Target(problem.replace(capacity=capacity), delay, budget)

    others, low = model_of(problem).others, _even_share(problem)
    if (pick := target(model_of(problem).devices).decide(others)) is None:
        return None
    high, hopeless = _needed_by(problem, pick, delay, budget), low - 1
    while hopeless < (middle := (hopeless + high) // 2):
        if found := target(middle).guess(others, pick):
            pick, high = found, _needed_by(problem, found, delay, budget)
        else:
            hopeless = middle
    # The swaps usually find the least, so one proof will do. Every other round halves the gap.
    halving = cycle([False, True])
    while low < high:
        capacity = (low + high) // 2 if next(halving) else high - 1
        if found := target(capacity).decide(others, pick):
            pick, high = found, _needed_by(problem, found, delay, budget)
        else:
            low = capacity + 1
    return high


def _even_share(problem: Problem) -> int:
    """The least capacity at which the servers allowed have enough slots."""
    servers = model_of(problem).others + len(problem.keep_servers)
    return -(-max(model_of(problem).devices - problem.outliers, 0) // servers)


def _needed_by(problem: Problem, pick: Pick, delay: float, budget: Budget) -> int:
    """The least capacity with which this pick reaches the delay. Closed servers get no path."""
    backbone = np.zeros(problem.server_delay.shape)  # rows never touched take no memory
    backbone[0] = inf
    backbone[0, pick.servers] = model_of(problem).feed(pick.sites)[pick.servers]
    terms = model_of(problem).terms()._replace(server_delay=backbone, sites=np.zeros(1, np.int32))
    capacity = model_of(problem).delays.required_capacity(terms, delay, budget, lambda: None)
    if capacity is None:
        raise RuntimeError("the delays changed while they were being read")
    return capacity
