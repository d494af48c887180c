"""Changes to a problem that would lower its optimum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from edgealloc._base.budget import Budget
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem
from edgealloc._solving.solve import optimum


class Obstacle(NamedTuple):
    """Terminals that cannot all be served below the optimum; see `explain`."""

    terminals: Integers
    servers: Integers
    missing_slots: int
    distant_servers: Integers


class Remedy(NamedTuple):
    """A change in words, the problem after it, and that problem's optimal delay."""

    description: str
    problem: Problem
    delay: float


def try_remedies(
    allocation: Allocation, obstacle: Obstacle, budget: Budget
) -> tuple[list[Remedy], bool]:
    """The remedies that lower the delay, and whether any capacity at all would."""

    def tried(description: str, problem: Problem) -> list[Remedy]:
        delay = optimum(problem, budget).delay
        return [Remedy(description, problem, delay)] if delay < allocation.delay else []

    problem, (_, servers, missing, _) = allocation.problem, obstacle
    remedies = tried("unlimited capacity", problem.replace(capacity=math.inf))
    capacity_helps = bool(remedies)
    if capacity_helps and len(servers):
        capacity = problem._slots()
        capacity[servers] += missing
        where = "each of " * (len(servers) > 1) + problem._servers.describe_all(servers)
        description = f"{counted(missing, 'more slot')} on {where}"
        if len(servers) > 3:  # an equal share of the missing slots may be enough
            share = -(-missing // len(servers))
            capacity[servers] += share - missing
            description = f"{counted(share, 'more slot')} on each of those {len(servers)} servers"
        remedies = tried(description, problem.replace(capacity=capacity)) + remedies
    for change in _other_changes(allocation, obstacle):
        remedies += tried(*change)
    return remedies, capacity_helps


def _other_changes(allocation: Allocation, obstacle: Obstacle) -> Iterator[tuple[str, Problem]]:
    problem, servers = allocation.problem, allocation.problem._servers
    if len(distant := obstacle.distant_servers):
        paths = problem.server_delay[allocation.database, distant]
        nearest = distant[paths == paths.min()]
        backbone = problem.server_delay.copy()
        backbone[allocation.database, nearest] = 0
        ends = f"{servers.describe(allocation.database)} to {servers.describe_all(nearest)}"
        yield f"a path with no delay from {ends}", problem._with_backbone(backbone)
    if problem._has_database and len(problem.database_sites) < servers.count:
        yield "letting the database go on any server", problem.replace(database_sites=None)
    if obstacle.missing_slots <= max(1, problem._devices // 50):
        outliers = problem.outliers + obstacle.missing_slots
        description = f"leaving up to {counted(outliers, problem._noun)} unserved"
        yield description, problem.replace(outliers=outliers)
