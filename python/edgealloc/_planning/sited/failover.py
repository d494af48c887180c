"""The loss of each server, where the servers or the databases were chosen.

A repair leaves no choice, so the core makes it. To reoptimize is to choose again without the lost
server: a search that starts from the plan, between the old optimum and the delay of the repair.
"""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Flags
from edgealloc._engines.siting.plan import require_room
from edgealloc._engines.siting.search import Search
from edgealloc._engines.siting.trial import Pick
from edgealloc._model.allocation import Allocation, closed_servers
from edgealloc._model.delays.base import Step
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._planning.repairs import losses_of
from edgealloc._planning.series import naming_bad_delays


def sited_losses(allocation: Allocation, budget: Budget, step: Step) -> _core.Losses:
    problem = allocation.problem
    model_of(problem).delays.require_in_memory("choosing servers or databases")
    repaired = _repairs(allocation, budget)
    optimum = allocation.delay
    pick = Pick(allocation.application_servers.tolist(), allocation.databases.tolist())
    if allocation.certificate is None:
        optimum, pick = _optimum(problem, pick, 0, optimum, budget)
    needed = {*pick.servers, *(pick.sites if model_of(problem).has_database else ())}
    kept = () if problem.max_servers is None else model_of(problem).kept

    reoptimized = []
    for lost, repair in enumerate(repaired):
        # The loss of a kept server frees its place for another, which may even lower the delay.
        least = 0 if lost in kept else optimum
        most = repair if lost in needed else optimum
        if least < most and (rest := _without(problem, lost)) is not None:
            start = Pick(*([i for i in chosen if i != lost] for chosen in pick))
            most, _ = _optimum(rest, start, least, most, budget)
        reoptimized.append(most)
        step()
    return _core.Losses(repaired, reoptimized)


def _repairs(allocation: Allocation, budget: Budget) -> list[float]:
    problem, is_open = allocation.problem, ~closed_servers(allocation)
    copies = allocation.databases.tolist()

    def within(plain: Problem) -> list[float]:
        return list(losses_of(plain, allocation, inf, budget, lambda: None).repaired)

    if len(copies) == 1:
        capacity = np.where(is_open, problem.capacity, 0)
        return within(problem.replace(capacity=capacity, max_servers=None, databases=1))
    delays = within(problem_of(model_of(problem).on(is_open, copies)))
    for lost in copies:
        delays[lost] = within(
            problem_of(model_of(problem).on(is_open, [i for i in copies if i != lost]))
        )[lost]
    return delays


def _without(problem: Problem, lost: int) -> Problem | None:
    """None if the database has nowhere left to go."""
    capacity, kept, sites = problem.capacity.copy(), problem.keep_servers, problem.database_sites
    capacity[lost] = 0
    rest = problem.replace(capacity=capacity, keep_servers=kept[kept != lost].tolist() or None)
    if not model_of(problem).has_database:
        return rest
    remaining = sites[sites != lost].tolist()
    return rest.replace(database_sites=remaining) if remaining else None


def _optimum(
    problem: Problem, start: Pick, least: float, most: float, budget: Budget
) -> tuple[float, Pick]:
    """Given that it is within these bounds. If it is `most`, the pick is still `start`."""
    try:
        require_room(problem)
    except InfeasibleError:
        return inf, start
    search = _SearchAbove(problem, budget, least)
    search.pick, search.high = start, most
    with naming_bad_delays(problem):
        search.minimise(model_of(problem).others)
    return search.high, search.pick


class _SearchAbove(Search):
    """It takes a lower bound on trust, so its cuts are no proof."""

    def __init__(self, problem: Problem, budget: Budget, least: float) -> None:
        super().__init__(problem, budget, lambda *_: None)
        self._least = least

    def floor(self) -> tuple[float, Flags]:
        bound, cuts = super().floor()
        return max(bound, self._least), cuts
