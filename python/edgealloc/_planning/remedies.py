"""Changes to a problem that would lower its optimum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation
from edgealloc._model.costs import money
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._planning.attempts import attempt
from edgealloc._planning.obstacles import Obstacle, limits_cost, limits_count, limits_databases


class Remedy(NamedTuple):
    """A change in words, the problem after it, and that problem's optimal delay."""

    description: str
    problem: Problem
    delay: float

    @property
    def proven(self) -> bool:
        """Whether `delay` is the optimum. If not, the optimum is at most that."""
        return not isinstance(self, UnprovenRemedy)


class UnprovenRemedy(Remedy):
    """A remedy whose delay can be reached, but may not be the least."""

    __slots__ = ()


def try_remedies(
    allocation: Allocation, obstacle: Obstacle, allowance: Allowance
) -> tuple[list[Remedy], bool]:
    """The remedies that lower the delay, and whether it is proven that no capacity would."""

    def tried(description: str, problem: Problem) -> Remedy:
        delay, proven = attempt(problem, allocation, allowance)
        return (Remedy if proven else UnprovenRemedy)(description, problem, delay)

    problem = allocation.problem
    remedies = [tried(*change) for change in _wider_choices(problem, obstacle)]
    unlimited = tried("unlimited capacity", problem.replace(capacity=math.inf))
    capacity_helps = unlimited.delay < allocation.delay
    if capacity_helps and len(obstacle.servers):
        remedies.append(tried(*_more_slots(problem, obstacle)))
    remedies += [unlimited, *(tried(*change) for change in _other_changes(allocation, obstacle))]
    helpful = [remedy for remedy in remedies if remedy.delay < allocation.delay]
    return helpful, unlimited.proven and not capacity_helps


def changed_problems(allocation: Allocation, obstacle: Obstacle) -> list[Problem]:
    """All that `try_remedies` may try. Stored results are checked by these, so none may ever go."""
    problem = allocation.problem
    changes = [*_wider_choices(problem, obstacle), *_other_changes(allocation, obstacle)]
    if len(obstacle.servers):
        changes.append(_more_slots(problem, obstacle))
    return [problem.replace(capacity=math.inf), *(changed for _, changed in changes)]


def _wider_choices(problem: Problem, obstacle: Obstacle) -> Iterator[tuple[str, Problem]]:
    if not model_of(problem).has_limits or obstacle.cause == "remote":
        return
    if problem.max_servers and limits_count(problem) and obstacle.floor is not None:
        yield "one more server", problem.replace(max_servers=problem.max_servers + 1)
    if problem.budget is not None and limits_cost(problem) and obstacle.floor is not None:
        costs = model_of(problem).costs
        typical = np.quantile(costs.amounts[costs.amounts > 0], 0.5, method="lower")
        budget = costs.rounded_down(problem.budget + float(typical))
        yield f"a budget of {money(budget)}", problem.replace(budget=budget)
    if limits_databases(problem):
        yield "one more database", problem.replace(databases=problem.databases + 1)


def _more_slots(problem: Problem, obstacle: Obstacle) -> tuple[str, Problem]:
    servers, more = obstacle.servers, obstacle.missing_slots
    where = model_of(problem).servers.describe_in_short(servers)
    if len(servers) > 3:  # an equal share of the missing slots may be enough
        more, where = -(-more // len(servers)), f"each of those {len(servers)} servers"
    elif len(servers) > 1:
        where = f"each of {where}"
    capacity = model_of(problem).slots()
    capacity[servers] += more
    return f"{counted(more, 'more slot')} on {where}", problem.replace(capacity=capacity)


def _other_changes(allocation: Allocation, obstacle: Obstacle) -> Iterator[tuple[str, Problem]]:
    problem, model = allocation.problem, model_of(allocation.problem)
    servers = model.servers
    if len(distant := obstacle.distant_servers):
        sites = allocation.databases
        site = sites[problem.server_delay[np.ix_(sites, distant)].min(axis=1).argmin()]
        paths = problem.server_delay[site, distant]
        nearest = distant[paths == paths.min()]
        backbone = problem.server_delay.copy()
        backbone[site, nearest] = 0
        ends = f"{servers.describe_in_short([site])} to {servers.describe_in_short(nearest)}"
        yield f"a path with no delay from {ends}", problem_of(model.with_backbone(backbone))
    if model.has_database and len(problem.database_sites) < servers.count:
        yield "letting the database go on any server", problem.replace(database_sites=None)
    if obstacle.missing_slots <= max(1, model.devices // 50):
        outliers = problem.outliers + max(obstacle.missing_slots, 1)
        description = f"leaving up to {counted(outliers, model.noun)} unserved"
        yield description, problem.replace(outliers=outliers)
    if model.survive:
        yield (
            "a plan that need not survive",
            problem.replace(survive=False, databases=model.databases),
        )
