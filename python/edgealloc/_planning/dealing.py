"""The core's fewest moves, for a problem with no choice."""

from __future__ import annotations

from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.digits import exact, scale_apart
from edgealloc._base.errors import InfeasibleError, InputError
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.deployment import Deployment
from edgealloc._planning.series import naming_bad_delays


def dealt(
    problem: Problem, deployment: Deployment, target: float | None, budget: Budget
) -> tuple[float, _core.Optimum]:
    """The optimal delay, and the allocation, whose delay is inf if none is within the target."""
    assignment, parts, m = deployment.assignment, deployment.parts, model_of(problem).servers.count
    home = np.where(assignment == m, np.int32(-1), assignment)
    if parts is not None:
        parts = parts[parts[:, 1] < m]
        _require_few_shrunk(problem, parts)
    with naming_bad_delays(problem):
        return _core.rebalance(
            model_of(problem).terms().on(model_of(problem).delays.source()),
            home,
            parts,
            -1 if deployment.database is None else deployment.database,
            target,
            budget.threads,
            budget.seconds(),
        )


def require_reachable(problem: Problem, target: float | None, optimum: float) -> None:
    if target is not None and target < optimum:
        wanted, least = map(
            scale_apart(model_of(problem).unit, optimum, target=target), (target, optimum)
        )
        raise InfeasibleError(
            f"no allocation reaches a delay of {wanted}; the optimum is {least}, "
            f"so ask for {exact(optimum, model_of(problem).unit)} or more"
        )


def _require_few_shrunk(problem: Problem, parts: Any) -> None:
    """Each such terminal is one more sink of the transport, like a server."""
    terminals, _, devices = parts.T
    held = np.bincount(terminals, np.minimum(devices, problem.demand[terminals]))
    if (shrunk := np.count_nonzero(held > problem.demand[: len(held)])) > _core.MAX_SERVERS:
        raise InputError(
            f"current has {shrunk:,} terminals that run on several servers and now have fewer "
            f"devices; the limit is {_core.MAX_SERVERS:,}"
        )
