"""What keeps an optimal delay from being lower."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Floats, Integers, frozen
from edgealloc._engines.infeasible import confined, devices_of, without_backup
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._planning.attempts import attempt

Cause = Literal["remote", "capacity", "backbone", "servers", "databases", "survival", "none"]

_NONE = frozen(np.empty(0, np.intp))


class Obstacle(NamedTuple):
    """Terminals that cannot all be served below the optimum; see `explain`."""

    cause: Cause
    terminals: Integers = _NONE
    servers: Integers = _NONE
    missing_slots: int = 0
    distant_servers: Integers = _NONE
    floor: float | None = None  # the optimum without the limits on a choice, if it is lower


def find_obstacle(allocation: Allocation, certificate: Flags, allowance: Allowance) -> Obstacle:
    model, delay, site = model_of(allocation.problem), allocation.delay, allocation.database
    if delay == 0:
        return Obstacle("none")
    if model.survive:
        return _of_survival(allocation, allowance)
    remote, _ = confined(model, model.slots() > 0, delay)
    if (missing := devices_of(model, remote) - model.outliers) > 0:
        return Obstacle("remote", remote, missing_slots=missing)
    relaxed = model.relaxed()
    if relaxed is not model:
        free = engine_for(problem_of(relaxed), allowance).solve()
        if free.delay < delay:
            return Obstacle(_binding_limit(allocation, allowance), floor=free.delay)
        # The limits cost nothing, so the obstacle is that of the problem without them.
        assert free.certificate is not None
        certificate = free.certificate
        if model.databases > 1:
            site = free.database
    return _behind_cut(allocation, certificate[site], relaxed.feed([site]))


def limits_count(problem: Problem) -> bool:
    return problem.max_servers is not None and problem.max_servers < model_of(problem).servers.count


def limits_cost(problem: Problem) -> bool:
    return problem.budget is not None and not model_of(problem).limits()[-1].allows(slice(None))


def limits_servers(problem: Problem) -> bool:
    return limits_count(problem) or limits_cost(problem)


def limits_databases(problem: Problem) -> bool:
    return problem.databases < len(problem.database_sites)


def binding_limits(problem: Problem) -> tuple[Cause, ...]:
    """Which limits may be the cause, where the optimum without them is lower."""
    if problem.databases == 1 or not limits_databases(problem):
        return ("servers",)
    return ("servers", "databases") if limits_servers(problem) else ("databases",)


def paths_at_delay(allocation: Allocation, servers: Integers) -> Integers:
    """Those of the servers that are in use, and whose path from the database is the delay."""
    backbone = model_of(allocation.problem).feed(allocation.databases)[servers]
    return np.compress((backbone == allocation.delay) & (allocation.load[servers] > 0), servers)


def _of_survival(allocation: Allocation, allowance: Allowance) -> Obstacle:
    model, delay = model_of(allocation.problem), allocation.delay
    alone = without_backup(model, model.slots() > 0, delay)
    if (missing := devices_of(model, alone) - model.outliers) > 0:
        return Obstacle("survival", alone, missing_slots=missing)
    floor = engine_for(allocation.problem, allowance).floor()
    return Obstacle("survival", floor=floor if floor < delay else None)


def _binding_limit(allocation: Allocation, allowance: Allowance) -> Cause:
    """Lifting both limits helps. It is the servers' if lifting that one alone is seen to."""
    problem = allocation.problem
    if len(limits := binding_limits(problem)) == 1:
        return limits[0]
    with_all = attempt(problem.replace(max_servers=None, budget=None), allocation, allowance)
    return "servers" if with_all.delay < allocation.delay else "databases"


def _behind_cut(allocation: Allocation, full: Flags, backbone: Floats) -> Obstacle:
    model, delay = model_of(allocation.problem), allocation.delay
    slots = model.slots()
    stuck, near = confined(model, (backbone < delay) & ~full & (slots > 0), delay)
    contested = np.flatnonzero(near & (slots > 0) & (backbone < delay))
    distant = np.flatnonzero(near & (slots > 0) & (backbone >= delay))
    missing = devices_of(model, stuck) - model.room(contested) - model.outliers
    by_backbone = len(paths_at_delay(allocation, distant)) or not len(contested)
    return Obstacle(
        "backbone" if by_backbone else "capacity",
        terminals=stuck,
        servers=contested,
        missing_slots=missing,
        distant_servers=distant,
    )
