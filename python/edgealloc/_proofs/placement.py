"""The rules that an allocation must keep, checked in NumPy, with none of the solver's code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Integers, Splits
from edgealloc._base.wording import counted
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import shares_of, split_delays

_TERMINALS_AT_ONCE = 1 << 16


def check_placement(
    problem: Problem, databases: Sequence[Any], assignment: Integers, splits: Splits = None
) -> Integers:
    """The servers' loads, if the sites, the capacities and `max_servers` are respected."""
    terminals, servers = model_of(problem).terminals, model_of(problem).servers
    _check_sites(problem, databases)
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
        demand = (
            None
            if model_of(problem).demand is None
            else model_of(problem).demand[first : first + len(part)]
        )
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
        if model_of(problem).demand is not None:
            whom = f"{counted(unserved, 'device')} of {whom}"
        raise VerificationError(
            f"assignment leaves {whom} unserved, but outliers is {problem.outliers}"
        )
    for i in np.flatnonzero(load > problem.capacity):
        raise VerificationError(
            f"{servers.describe(i)} holds {counted(load[i], model_of(problem).noun)}, "
            f"above its capacity of {problem.capacity[i]:,.0f}"
        )
    if problem.max_servers is not None:
        used = int(np.count_nonzero(load))
        if (
            used + (unused := int(np.count_nonzero(load[problem.keep_servers] == 0)))
            > problem.max_servers
        ):
            raise VerificationError(
                f"the allocation uses {counted(used, 'server')}"
                + f" and keeps {unused:,} more" * bool(unused)
                + f", but max_servers is {problem.max_servers:,}"
            )
    return load


def _check_sites(problem: Problem, databases: Sequence[Any]) -> None:
    for database in databases:
        if (
            not isinstance(database, int | np.integer)
            or not 0 <= database < model_of(problem).servers.count
        ):
            raise VerificationError(f"database is {database!r}, which is no server's position")
        if database not in problem.database_sites:
            name = model_of(problem).servers.describe(database)
            raise VerificationError(f"{name} may not hold the database")
    if list(databases) != sorted(set(databases)):
        raise VerificationError("databases must name each site once, ascending")
    if not 0 < len(databases) <= problem.databases:
        raise VerificationError(
            f"the allocation has {counted(len(databases), 'database')}, "
            f"but the problem's databases is {problem.databases:,}"
        )


def check_paths(
    problem: Problem,
    databases: Sequence[int],
    assignment: Integers,
    used: Integers,
    worst: tuple[float, int],
) -> float:
    """The largest delay from the database, if neither it nor the worst terminal's is forbidden."""
    delay, terminal = worst
    if delay == np.inf:
        raise VerificationError(
            f"{model_of(problem).terminals.describe(terminal)} is assigned to "
            f"{model_of(problem).servers.describe(assignment[terminal])}, a forbidden pair"
        )
    backbone = model_of(problem).feed(list(databases))[used]
    for i in used[backbone == np.inf]:
        raise VerificationError(
            f"{model_of(problem).servers.describe(i)} holds terminals, but the path to it from the "
            f"database on {model_of(problem).servers.describe_all(np.array(databases))} is forbidden"
        )
    return float(backbone.max(initial=0))


def check_split_delays(problem: Problem, splits: Splits) -> float:
    """The largest delay of a split, if none is forbidden."""
    if splits is None:
        return 0.0
    delays = split_delays(problem, splits)
    for terminal, server, _ in splits[~(delays >= 0)].tolist():
        model_of(problem).refuse_delay(terminal, server)
    for terminal, server, _ in splits[delays == np.inf]:
        raise VerificationError(
            f"{model_of(problem).terminals.describe(terminal)} has devices on "
            f"{model_of(problem).servers.describe(server)}, a forbidden pair"
        )
    return float(delays.max(initial=0))


def _count_splits(problem: Problem, assignment: Integers, splits: Any, counts: Integers) -> None:
    """Move the devices of split terminals, which `counts` has as whole, to where they are."""
    n, m = model_of(problem).delays.shape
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
            f"{model_of(problem).terminals.describe(terminal)} has {counted(count, 'device')} placed, "
            f"but a demand of {problem.demand[terminal]:,}"
        )
    at_home = np.add.reduceat(devices * (servers == assignment[terminals]), starts)
    for terminal in split[at_home < np.maximum.reduceat(devices, starts)]:
        raise VerificationError(
            f"{model_of(problem).terminals.describe(terminal)} is not assigned "
            "the server that takes most of it"
        )
    np.subtract.at(counts, assignment[split] + 1, demand)
    np.add.at(counts, servers + 1, devices)
    counts[0] += demand.sum() - devices.sum()
