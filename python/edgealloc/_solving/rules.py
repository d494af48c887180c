"""The rules that an allocation must keep, checked in NumPy, with none of the solver's code."""

from __future__ import annotations

from typing import Any

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Integers, Splits
from edgealloc._base.wording import counted
from edgealloc._model.problem import Problem
from edgealloc._model.shares import shares_of, split_delays

_TERMINALS_AT_ONCE = 1 << 16


def check_placement(
    problem: Problem, database: Any, assignment: Integers, splits: Splits = None
) -> Integers:
    """The servers' loads, if the database's site and every capacity are respected."""
    terminals, servers = problem._terminals, problem._servers
    if not isinstance(database, int | np.integer) or not 0 <= database < servers.count:
        raise VerificationError(f"database is {database!r}, which is no server's position")
    if database not in problem.database_sites:
        raise VerificationError(f"{servers.describe(database)} may not hold the database")
    if assignment.shape != (terminals.count,) or assignment.dtype.kind not in "iu":
        raise VerificationError(
            f"assignment must hold {counted(terminals.count, 'whole number')}, "
            f"but has shape {assignment.shape} and type {assignment.dtype}"
        )
    counts = np.zeros(servers.count + 1, np.int64)
    for first in range(0, terminals.count, _TERMINALS_AT_ONCE):
        part = assignment[first : first + _TERMINALS_AT_ONCE]
        if part.min() < -1 or part.max() >= servers.count:
            strays = np.flatnonzero((part < -1) | (part >= servers.count))
            raise VerificationError(
                f"assignment sends {terminals.describe(first + strays[0])} "
                f"to {part[strays[0]]}, which is no server's position"
            )
        demand = None if problem._demand is None else problem._demand[first : first + len(part)]
        # Floats count exactly up to the most devices that there can be.
        counts += np.bincount(np.add(part, 1, dtype=np.intp), demand, len(counts)).astype(np.int64)
        if demand is not None and len(idle := np.flatnonzero((demand == 0) & (part >= 0))):
            raise VerificationError(
                f"{terminals.describe(first + idle[0])} has no devices, so it must be assigned -1"
            )
    if splits is not None:
        _count_splits(problem, assignment, splits, counts)
    unserved, load = counts[0], counts[1:]
    if unserved > problem.outliers:
        shares = shares_of(problem, assignment, splits)
        whom = terminals.describe_all(shares.terminals[(shares.servers < 0) & (shares.devices > 0)])
        if problem._demand is not None:
            whom = f"{counted(unserved, 'device')} of {whom}"
        raise VerificationError(
            f"assignment leaves {whom} unserved, but outliers is {problem.outliers}"
        )
    for i in np.flatnonzero(load > problem.capacity):
        raise VerificationError(
            f"{servers.describe(i)} holds {counted(load[i], problem._noun)}, "
            f"above its capacity of {problem.capacity[i]:,.0f}"
        )
    return load


def check_paths(
    problem: Problem, database: int, assignment: Integers, used: Integers, worst: tuple[float, int]
) -> float:
    """The largest delay from the database, if neither it nor the worst terminal's is forbidden."""
    delay, terminal = worst
    if delay == np.inf:
        raise VerificationError(
            f"{problem._terminals.describe(terminal)} is assigned to "
            f"{problem._servers.describe(assignment[terminal])}, a forbidden pair"
        )
    backbone = problem.server_delay[database, used]
    for i in used[backbone == np.inf]:
        raise VerificationError(
            f"{problem._servers.describe(i)} holds terminals, but the path to it from the "
            f"database on {problem._servers.describe(database)} is forbidden"
        )
    return float(backbone.max(initial=0))


def check_split_delays(problem: Problem, splits: Splits) -> float:
    """The largest delay of a split, if none is forbidden."""
    if splits is None:
        return 0.0
    delays = split_delays(problem, splits)
    for terminal, server, _ in splits[~(delays >= 0)].tolist():
        problem._refuse_delay(terminal, server)
    for terminal, server, _ in splits[delays == np.inf]:
        raise VerificationError(
            f"{problem._terminals.describe(terminal)} has devices on "
            f"{problem._servers.describe(server)}, a forbidden pair"
        )
    return float(delays.max(initial=0))


def _count_splits(problem: Problem, assignment: Integers, splits: Any, counts: Integers) -> None:
    """Move the devices of split terminals, which `counts` has as whole, to where they are."""
    n, m = problem._delays.shape
    if not isinstance(splits, np.ndarray) or splits.shape[1:] != (3,) or splits.dtype.kind != "i":
        raise VerificationError("splits must be rows of a terminal, a server and its devices")
    terminals, servers, devices = splits.T
    for row in splits[((splits < [0, 0, 1]) | (splits >= [n, m, 2**53 + 1])).any(axis=1)].tolist():
        raise VerificationError(f"the split {row} is out of range")
    if (np.diff(terminals * m + servers) <= 0).any():
        raise VerificationError("splits must name each pair once, by terminal and then by server")
    split, starts = np.unique(terminals, return_index=True)
    demand, placed = problem.demand[split], np.add.reduceat(devices.astype(object), starts)
    for terminal, count in zip(split[placed > demand], placed[placed > demand], strict=True):
        raise VerificationError(
            f"{problem._terminals.describe(terminal)} has {counted(count, 'device')} placed, "
            f"but a demand of {problem.demand[terminal]:,}"
        )
    at_home = np.add.reduceat(devices * (servers == assignment[terminals]), starts)
    for terminal in split[at_home < np.maximum.reduceat(devices, starts)]:
        raise VerificationError(
            f"{problem._terminals.describe(terminal)} is not assigned "
            "the server that takes most of it"
        )
    np.subtract.at(counts, assignment[split] + 1, demand)
    np.add.at(counts, servers + 1, devices)
    counts[0] += demand.sum() - devices.sum()
