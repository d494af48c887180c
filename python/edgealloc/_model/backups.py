"""Where the devices of a surviving plan go when their server is lost.

An allocation holds a `backup` for each terminal, and *handovers*: a row of (terminal, server,
backup, devices) for each part of a terminal that is not whole on one server with one backup, in
ascending order. Where there is no such terminal, they are None.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.types import Integers, frozen
from edgealloc._model.problem import Problem
from edgealloc._model.shares import largest_parts, with_parts


class Backups(NamedTuple):
    backup: NDArray[np.int32]
    handovers: Integers | None


class Routes(NamedTuple):
    """Devices that share a terminal, a server and a backup. Both are -1 for the unserved."""

    terminals: Integers
    servers: Integers
    backups: Integers
    devices: Integers

    def served(self) -> Routes:
        return Routes(*(column[self.servers >= 0] for column in self))


def routes_of(problem: Problem, assignment: Integers, backups: Backups) -> Routes:
    """One or more for each terminal, ascending, which add up to its demand."""
    whole = Routes(np.arange(len(assignment)), assignment, backups.backup, problem.demand)
    return whole if backups.handovers is None else Routes(*with_parts(whole, backups.handovers))


def backups_of(problem: Problem, assignment: Integers, routes: Routes | None) -> Backups:
    """The reverse, for served routes in any order. Each may be given once."""
    backup = np.full(len(assignment), -1, np.int32)
    if routes is None:
        return Backups(frozen(backup), None)
    backup[routes.terminals] = routes.backups
    is_part = routes.devices != problem.demand[routes.terminals]
    if not is_part.any():
        return Backups(frozen(backup), None)
    handovers = np.stack([column[is_part] for column in routes], axis=1).astype(np.int64)
    handovers = handovers[np.lexsort(handovers.T[::-1])]
    at_home = handovers[handovers[:, 1] == assignment[handovers[:, 0]]]
    largest = largest_parts(at_home)
    backup[largest[:, 0]] = largest[:, 2]
    return Backups(frozen(backup), frozen(handovers))


class Handed(NamedTuple):
    """How many devices go from a lost server to a backup, for each such pair that has any."""

    lost: Integers
    backups: Integers
    devices: Integers


def handed_over(routes: Routes, servers: int) -> Handed:
    _, lost, backups, devices = routes.served()
    pairs = lost * np.int64(servers) + backups
    # Floats count exactly up to the most devices that there can be.
    if servers**2 <= len(pairs):
        sums = np.bincount(pairs, devices)
        distinct, sums = np.flatnonzero(sums), sums[sums > 0]
    else:
        distinct, which = np.unique(pairs, return_inverse=True)
        sums = np.bincount(which, devices)
    return Handed(distinct // servers, distinct % servers, sums.astype(np.int64))
