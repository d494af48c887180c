"""The rules that an allocation must keep, checked in NumPy, with none of the solver's code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Integers, Splits
from edgealloc._base.wording import counted
from edgealloc._model.costs import money
from edgealloc._model.model import Model
from edgealloc._model.problem import problem_of
from edgealloc._model.shares import shares_of, split_delays

_TERMINALS_AT_ONCE = 1 << 16


class Worst(NamedTuple):
    """The largest of the terminals' delays in use, and the first terminal that has it."""

    delay: float
    terminal: int


def check_placement(
    model: Model, databases: Sequence[Any], assignment: Integers, splits: Splits = None
) -> Integers:
    """The servers' loads, if the sites, the capacities and the limits are respected."""
    terminals, servers = model.terminals, model.servers
    _check_sites(model, databases)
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
        demand = None if model.demand is None else model.demand[first : first + len(part)]
        # Floats count exactly up to the most devices that there can be.
        counts += np.bincount(np.add(part, 1, dtype=np.intp), demand, len(counts)).astype(np.int64)
        if demand is not None and len(idle := np.flatnonzero((demand == 0) & (part >= 0))):
            raise VerificationError(
                f"{terminals.describe(first + idle[0])} has no devices, so it must be assigned -1"
            )
    if splits is not None:
        _count_splits(model, assignment, splits, counts)
    unserved, load = counts[0], counts[1:]
    if unserved > model.outliers:
        shares = shares_of(problem_of(model), assignment, splits)
        whom = terminals.describe_all(shares.terminals[(shares.servers < 0) & (shares.devices > 0)])
        if model.demand is not None:
            whom = f"{counted(unserved, 'device')} of {whom}"
        raise VerificationError(
            f"assignment leaves {whom} unserved, but outliers is {model.outliers}"
        )
    if len(overfull := np.flatnonzero(load > model.capacity)):
        i = overfull[0]
        raise VerificationError(
            f"{servers.describe(i)} holds {counted(load[i], model.noun)}, "
            f"above its capacity of {model.capacity[i]:,.0f}"
        )
    check_limits(model, np.flatnonzero(load))
    return load


def check_limits(model: Model, used: Integers) -> None:
    is_open = {*used.tolist(), *model.kept}
    if model.max_servers is not None and len(is_open) > model.max_servers:
        keeps = f" and keeps {unused:,} more" if (unused := len(is_open) - len(used)) else ""
        raise VerificationError(
            f"the allocation uses {counted(len(used), 'server')}{keeps}, "
            f"but max_servers is {model.max_servers:,}"
        )
    if model.budget is not None and not model.may_open(used):
        raise VerificationError(
            f"the open servers cost {money(model.costs.total(is_open))}, "
            f"but the budget is {money(model.budget)}"
        )


def _check_sites(model: Model, databases: Sequence[Any]) -> None:
    for database in databases:
        if not isinstance(database, int | np.integer) or not 0 <= database < model.servers.count:
            raise VerificationError(f"database is {database!r}, which is no server's position")
        if database not in model.sites:
            name = model.servers.describe(database)
            raise VerificationError(f"{name} may not hold the database")
    if list(databases) != sorted(set(databases)):
        raise VerificationError("databases must name each site once, ascending")
    if not 0 < len(databases) <= model.databases:
        raise VerificationError(
            f"the allocation has {counted(len(databases), 'database')}, "
            f"but the problem's databases is {model.databases:,}"
        )


def check_paths(
    model: Model,
    databases: Sequence[int],
    assignment: Integers,
    used: Integers,
    worst: Worst,
) -> float:
    """The largest delay from the database, if neither it nor the worst terminal's is forbidden."""
    delay, terminal = worst
    if delay == np.inf:
        raise VerificationError(
            f"{model.terminals.describe(terminal)} is assigned to "
            f"{model.servers.describe(assignment[terminal])}, a forbidden pair"
        )
    backbone = model.backbone.rows(list(databases)).min(axis=0)[used]
    if len(cut_off := used[backbone == np.inf]):
        raise VerificationError(
            f"{model.servers.describe(cut_off[0])} holds terminals, but the path to it from the "
            f"database on {model.servers.describe_all(np.array(databases))} is forbidden"
        )
    return float(backbone.max(initial=0))


def check_split_delays(model: Model, splits: Splits) -> float:
    """The largest delay of a split, if none is forbidden."""
    if splits is None:
        return 0.0
    delays = split_delays(problem_of(model), splits)
    if len(bad := splits[~(delays >= 0)]):
        terminal, server, _ = bad[0].tolist()
        model.refuse_delay(terminal, server)
    if len(forbidden := splits[delays == np.inf]):
        terminal, server, _ = forbidden[0]
        raise VerificationError(
            f"{model.terminals.describe(terminal)} has devices on "
            f"{model.servers.describe(server)}, a forbidden pair"
        )
    return float(delays.max(initial=0))


def _count_splits(model: Model, assignment: Integers, splits: Any, counts: Integers) -> None:
    """Move the devices of split terminals, which `counts` has as whole, to where they are."""
    n, m = model.delays.shape
    if not isinstance(splits, np.ndarray) or splits.shape[1:] != (3,) or splits.dtype.kind != "i":
        raise VerificationError("splits must be rows of a terminal, a server and its devices")
    terminals, servers, devices = splits.T
    is_outside = (splits < [0, 0, 1]) | (splits >= [n, m, 2**53 + 1])
    if len(strays := splits[is_outside.any(axis=1)]):
        raise VerificationError(f"the split {strays[0].tolist()} is out of range")
    if (np.diff(terminals * m + servers) <= 0).any():
        raise VerificationError("splits must name each pair once, by terminal and then by server")
    split, starts = np.unique(terminals, return_index=True)
    demand, placed = model.weights[split], np.add.reduceat(devices.astype(object), starts)
    if len(over := np.flatnonzero(placed > demand)):
        terminal, count = split[over[0]], placed[over[0]]
        raise VerificationError(
            f"{model.terminals.describe(terminal)} has {counted(count, 'device')} placed, "
            f"but a demand of {model.weights[terminal]:,}"
        )
    at_home = np.add.reduceat(np.where(servers == assignment[terminals], devices, 0), starts)
    if len(astray := split[at_home < np.maximum.reduceat(devices, starts)]):
        raise VerificationError(
            f"{model.terminals.describe(astray[0])} is not assigned "
            "the server that takes most of it"
        )
    np.subtract.at(counts, assignment[split] + 1, demand)
    np.add.at(counts, servers + 1, devices)
    counts[0] += demand.sum() - devices.sum()
