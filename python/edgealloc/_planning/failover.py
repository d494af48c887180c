"""What the loss of one server would cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.digits import digits_apart
from edgealloc._base.types import Floats
from edgealloc._base.wording import table
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.problem import Problem
from edgealloc._planning.series import Rows, progress_bar
from edgealloc._solving.solve import optimum


class ServerLoss(NamedTuple):
    """The loss of one server. A delay is ``inf`` where service is impossible."""

    server: int
    displaced: int
    delay: float
    reoptimized_delay: float


class Failover(Rows[ServerLoss]):
    def __repr__(self) -> str:
        digits = max(digits_apart(loss.delay, loss.reoptimized_delay) for loss in self)
        rows = (
            [
                self._problem._servers[server],
                f"{displaced:,}",
                *(self._shown(d, digits) for d in delays),
            ]
            for server, displaced, *delays in self
        )
        return table(["Lost server", "Displaced", "Delay", "Reoptimized"], rows)


def failover(
    allocation: Allocation,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Failover:
    """Return the delay after the loss of each server in turn.

    The delays between the other servers stay as they are, even where a backbone path runs through
    the lost one. Outliers that the allocation has not used may be displaced terminals.

    Parameters
    ----------
    allocation : Allocation
    threads, time_limit, progress : optional
        As for `required_capacity`.

    Returns
    -------
    sequence of (server, displaced, delay, reoptimized_delay)
        A named tuple for each server, in order; the sequence prints as a table. `displaced` counts
        its terminals. `delay` is the optimum when only those move, into spare slots, and the
        database moves only if it was there. `reoptimized_delay` is the optimum when everything may
        move. Either is ``inf`` where service is impossible.

    Examples
    --------
    >>> import edgealloc as ea
    >>> ea.failover(ea.solve([[1, 4], [9, 2]], [[0, 3], [3, 0]], capacity=[2, 1]))
    Lost server  Displaced       Delay  Reoptimized
    0                    1  impossible   impossible
    1                    1           9            9
    """
    require_allocation(allocation)
    budget = Budget(threads, time_limit)
    problem, servers = allocation.problem, len(allocation.load)
    farthest = np.zeros(servers + 1)  # the last is for the unserved
    np.fmax.at(farthest, allocation.assignment, allocation.terminal_delays)
    rows = []
    with progress_bar("Failover", servers, progress) as step:
        for lost in range(servers):
            delay = reoptimized = math.inf
            sites = problem.database_sites[problem.database_sites != lost]
            if len(sites):
                capacity = problem._slots() * (np.arange(servers) != lost)
                rest = problem.replace(capacity=capacity, database_sites=sites)
                delay = reoptimized = _repair(allocation, rest, lost, farthest[:-1], budget)
                # Losing a server cannot beat a proven optimum.
                if delay > allocation.delay or allocation.certificate is None:
                    reoptimized = optimum(rest, budget).delay
            rows.append(ServerLoss(lost, int(allocation.load[lost]), delay, reoptimized))
            step()
    return Failover(problem, rows)


def _repair(
    allocation: Allocation, rest: Problem, lost: int, farthest: Floats, budget: Budget
) -> float:
    """The optimum when the terminals of the other servers stay where they are."""
    staying = (allocation.load > 0) & (np.arange(len(farthest)) != lost)
    sites, backbone = rest.database_sites, rest.server_delay
    if allocation.database != lost:
        sites = np.array([allocation.database], np.int32)
    # For each site, the delay that the terminals which stay impose on it.
    floor = backbone[sites][:, staying].max(axis=1, initial=farthest[staying].max(initial=0))
    if len(sites) > 1:
        backbone = backbone.copy()
        backbone[sites] = np.maximum(backbone[sites], floor[:, None])

    displaced = np.flatnonzero(allocation.assignment == lost)
    unserved = len(allocation.assignment) - int(allocation.load.sum())
    if len(displaced) <= rest.outliers - unserved:
        return float(floor.min())
    moving = Problem(
        rest._delays.subset(displaced),
        backbone,
        np.maximum(rest.capacity - allocation.load, 0),
        database_sites=sites,
        outliers=rest.outliers - unserved,
    )
    return max(float(floor.min()), optimum(moving, budget).delay)
