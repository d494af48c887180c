"""The devices that change servers between a running deployment and an allocation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Integers
from edgealloc._model.allocation import Allocation, shares_in, splits_of
from edgealloc._model.problem import model_of
from edgealloc._planning.deployment import Deployment


class Moves(NamedTuple):
    """By terminal. Origin m is a server that no longer exists, and target -1 is going unserved."""

    terminals: Integers
    origins: Integers
    targets: Integers
    devices: Integers


def placed(deployment: Deployment, allocation: Allocation) -> int:
    """How many devices get a server that had none, being new or unserved."""
    running = np.where(deployment.assignment >= 0, allocation.problem.demand, 0)
    if (parts := deployment.parts) is not None:
        running[parts[:, 0]] = 0
        np.add.at(running, parts[:, 0], parts[:, 2] * (parts[:, 1] >= 0))
    shares, gained = shares_in(allocation), -running
    np.add.at(gained, shares.terminals, shares.devices * (shares.servers >= 0))
    return int(np.maximum(gained, 0).sum())


def moves(deployment: Deployment, allocation: Allocation) -> Moves:
    """Placing a new device is no move, and nor is giving up one that is no longer there."""
    problem, before = allocation.problem, deployment.assignment
    width, demand = model_of(problem).servers.count + 2, problem.demand
    is_part = np.zeros(len(before), bool)
    parts = np.empty((0, 3), np.int64) if deployment.parts is None else deployment.parts
    is_part[parts[:, 0]] = True
    suspect = is_part | ((before != allocation.assignment) & (before >= 0))
    if splits_of(allocation) is not None:
        suspect[splits_of(allocation)[:, 0]] = True
    whole = np.flatnonzero(suspect & ~is_part & (before >= 0))
    shares = shares_in(allocation)
    after = np.stack([column[suspect[shares.terminals]] for column in shares], axis=1)

    # The change of each pair: what is negative leaves, and what is positive arrives.
    running = np.concatenate([parts, np.stack([whole, before[whole], demand[whole]], axis=1)])
    entries = np.concatenate([running * [1, 1, -1], after])
    # Going unserved comes last, so that new devices are the first to be left out.
    pairs, which = np.unique(entries[:, 0] * width + entries[:, 1] % width, return_inverse=True)
    change = np.zeros(len(pairs), np.int64)
    np.add.at(change, which, entries[:, 2])
    terminals, servers = np.divmod(pairs, width)
    servers[servers == width - 1] = -1

    # Lay what leaves and what arrives along one line each, cut to the same length for a terminal.
    _, starts, own = np.unique(terminals, return_index=True, return_inverse=True)
    if not len(starts):
        return Moves(terminals, servers, servers, change)
    sides = np.maximum(-change, 0), np.maximum(change, 0)
    moved = np.minimum(*(np.add.reduceat(side, starts) for side in sides))
    offsets = np.cumsum(moved) - moved
    ends = []
    for side in sides:
        sums = np.cumsum(side)
        ends.append(offsets[own] + np.minimum(sums - (sums - side)[starts][own], moved[own]))
    cuts = np.unique(np.concatenate(ends))
    cuts = cuts[cuts > 0]
    leaving, arriving = (np.searchsorted(end, cuts) for end in ends)
    return Moves(terminals[leaving], servers[leaving], servers[arriving], np.diff(cuts, prepend=0))
