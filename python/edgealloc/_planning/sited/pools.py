"""Terminals that reach the same servers, taken together, with their running devices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.deployment import Deployment

MAX_PAIRS = 500_000


class Pools(NamedTuple):
    """A pair is a pool and a server that it reaches."""

    devices: Floats  # of each pool
    pool: Integers  # of each pair
    server: Integers
    held: Floats  # the devices that could stay there
    running: int  # the moves if nothing stayed


def pools_of(
    problem: Problem, deployment: Deployment, usable: Flags, limit: float, budget: Budget
) -> Pools:
    demand, (n, m) = problem.demand, model_of(problem).delays.shape
    terminals, homes, devices = _holdings(problem, deployment)
    running = np.bincount(terminals, devices, n)
    # A terminal that runs more than it now has may give up whichever it likes, but only its own.
    alone = np.where(running > demand, np.arange(n), -1)

    known: dict[tuple[int, bytes], int] = {}
    reaches, pool_of, pairs = [np.zeros(0, np.intp)], np.empty(n, np.intp), 0
    for span, block in model_of(problem).delays.blocks():
        budget.seconds()
        reach = (block <= limit) & usable & (demand[span, None] > 0)
        keys = zip(alone[span].tolist(), map(bytes, np.packbits(reach, axis=1)), strict=True)
        for row, key in enumerate(keys):
            if key not in known:
                reaches.append(len(known) * m + np.flatnonzero(reach[row]))
                known[key] = len(known)
                pairs += len(reaches[-1])
            pool_of[span.start + row] = known[key]
        if pairs > MAX_PAIRS:
            raise InputError(
                "rebalance must choose other servers or databases, and the terminals are too "
                "varied for that: the different sets of servers that they reach hold over "
                f"{MAX_PAIRS:,} in all. Settle the choice: give the servers that stay closed a "
                "capacity of 0, and drop max_servers and databases"
            )

    codes = np.concatenate(reaches)  # ascending
    holdings = np.where(homes < m, pool_of[terminals] * m + homes, -1)
    can_stay = np.isin(holdings, codes)
    held = np.bincount(np.searchsorted(codes, holdings[can_stay]), devices[can_stay], len(codes))
    sizes = np.bincount(pool_of, demand, len(known))
    pool, server = np.divmod(codes, m)
    total = int(np.minimum(running, demand).sum())
    return Pools(sizes.astype(float), pool, server, held.astype(float), total)


def _holdings(problem: Problem, deployment: Deployment) -> tuple[Integers, Integers, Integers]:
    """The terminals, servers and devices of all that is running."""
    home = deployment.assignment
    parts = np.empty((0, 3), np.int64) if deployment.parts is None else deployment.parts
    whole = np.setdiff1d(np.flatnonzero(home >= 0), parts[:, 0])
    rows = np.concatenate([parts, np.stack([whole, home[whole], problem.demand[whole]], axis=1)])
    return rows[:, 0], rows[:, 1], rows[:, 2]
