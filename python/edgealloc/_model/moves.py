"""A running deployment, and the devices that change servers between it and an allocation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.types import Integers, Splits
from edgealloc._model.allocation import Allocation, shares_in, splits_of
from edgealloc._model.problem import model_of


class Deployment(NamedTuple):
    """Server m, one past the last, stands for any that no longer exists."""

    assignment: NDArray[np.int32]  # -1 for a terminal that is new or unserved
    # The running devices of the terminals that do not simply have all theirs on that server. They
    # may be more or fewer than the terminal now has.
    parts: Splits
    database: int | None
    copies: tuple[int, ...] = ()  # the other sites that hold the database

    @property
    def databases(self) -> tuple[int, ...]:
        return self.copies if self.database is None else (self.database, *self.copies)

    def on_servers(self, count: int) -> tuple[NDArray[np.int32], Splits]:
        """The assignment and the parts, without what ran on a server that no longer exists."""
        home = np.where(self.assignment == count, np.int32(-1), self.assignment)
        return home, None if self.parts is None else self.parts[self.parts[:, 1] < count]

    def devices(self, demand: Integers) -> Integers:
        """How many of each terminal's run."""
        running = np.where(self.assignment >= 0, demand, 0)
        if (parts := self.parts) is not None:
            running[parts[:, 0]] = 0
            np.add.at(running, parts[:, 0], np.where(parts[:, 1] >= 0, parts[:, 2], 0))
        return running

    def load(self, demand: Integers, count: int) -> Integers:
        """The devices that run on each of so many servers, and last on those that are gone."""
        servers, devices = self.assignment.astype(np.int64), demand
        if (parts := self.parts) is not None:
            servers[parts[:, 0]] = -1
            servers, devices = np.append(servers, parts[:, 1]), np.append(devices, parts[:, 2])
        return np.bincount(servers + 1, devices, count + 2)[1:].astype(np.int64)


class Before(NamedTuple):
    """What was running, for a comparison. A delay is None if it is not known."""

    deployment: Deployment
    databases: list[str]
    delay: float | None
    mean_delay: float | None

    def database_moves(self, after: Allocation) -> bool | None:
        """None if there is no database, or it is not known where it was."""
        if not self.databases:
            return None
        sites = self.deployment.databases
        return len(sites) < len(self.databases) or list(sites) != after.databases.tolist()


class Moves(NamedTuple):
    """By terminal. Origin m is a server that no longer exists, and target -1 is going unserved."""

    terminals: Integers
    origins: Integers
    targets: Integers
    devices: Integers


def placed(deployment: Deployment, allocation: Allocation) -> int:
    """How many devices get a server that had none, being new or unserved."""
    shares, gained = shares_in(allocation), -deployment.devices(allocation.problem.demand)
    np.add.at(gained, shares.terminals, np.where(shares.servers >= 0, shares.devices, 0))
    return int(np.maximum(gained, 0).sum())


def moves(deployment: Deployment, allocation: Allocation) -> Moves:
    """Placing a new device is no move, and nor is giving up one that is no longer there."""
    problem, before = allocation.problem, deployment.assignment
    width, demand = model_of(problem).servers.count + 2, problem.demand
    is_part = np.zeros(len(before), bool)
    parts = np.empty((0, 3), np.int64) if deployment.parts is None else deployment.parts
    is_part[parts[:, 0]] = True
    suspect = is_part | ((before != allocation.assignment) & (before >= 0))
    if (splits := splits_of(allocation)) is not None:
        suspect[splits[:, 0]] = True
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
