"""Checking an allocation and its proof in NumPy, with none of the solver's code."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.problem import Problem

_SETS_AT_ONCE = 256


def verify(allocation: Allocation) -> None:
    """Check that an allocation is valid, has the delay that it claims, and is optimal.

    This reads the delays once, a block at a time. An allocation from `evaluate` has no certificate
    and claims no optimum, so only its validity and its delays are checked.

    Parameters
    ----------
    allocation : Allocation

    Raises
    ------
    VerificationError
        Naming the first thing that fails.

    Examples
    --------
    >>> import dataclasses, edgealloc as ea
    >>> best = ea.solve([[1, 4], [2, 9]], [[0, 3], [3, 0]], capacity=1)
    >>> ea.verify(best)
    >>> ea.verify(dataclasses.replace(best, delay=3.0))
    Traceback (most recent call last):
    edgealloc.VerificationError: delay is 3.0, but the allocation gives 4.0
    """
    require_allocation(allocation)
    problem = allocation.problem
    assignment = np.asarray(allocation.assignment)
    load = check_placement(problem, allocation.database, assignment)
    used = np.flatnonzero(load)
    _check_claim("load", allocation.load, load)
    _check_claim("application_servers", allocation.application_servers, used)

    full = _certificate_rows(allocation)
    sites = problem.database_sites[: len(full)]
    ways_out, which = _distinct(~full & _below(problem.server_delay, allocation.delay)[sites])
    inspect = partial(_inspect, ways_out=ways_out, delay=allocation.delay)
    blocks = problem._delays.map_blocks(inspect, assignment)
    for block in blocks:
        if block.bad_cell is not None:
            raise VerificationError(f"terminal_delay{list(block.bad_cell)} is negative or NaN")

    worst = max(blocks, key=lambda block: block.largest)
    from_database = check_paths(problem, allocation.database, assignment, used, worst[:2])
    _check_claim("max_terminal_delay", allocation.max_terminal_delay, worst.largest)
    _check_claim("max_database_delay", allocation.max_database_delay, from_database)
    _check_claim("delay", allocation.delay, max(worst.largest, from_database))

    stuck = np.sum([block.stuck for block in blocks], axis=0)[which]
    slots = problem._slots()
    for site, row, count in zip(sites, full, stuck, strict=True):
        if count <= (room := int(slots[row].sum()) + problem.outliers):
            raise VerificationError(
                f"certificate row {site} does not rule out a lower delay with the database on "
                f"{problem._servers.describe(site)}: it confines {counted(count, 'terminal')}, "
                f"and there is room for {room:,}"
            )


def check_placement(problem: Problem, database: Any, assignment: Integers) -> Integers:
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
    for first in range(0, terminals.count, 1 << 20):
        part = assignment[first : first + (1 << 20)]
        if len(strays := np.flatnonzero((part < -1) | (part >= servers.count))):
            raise VerificationError(
                f"assignment sends {terminals.describe(first + strays[0])} "
                f"to {part[strays[0]]}, which is no server's position"
            )
        counts += np.bincount(part.astype(np.intp) + 1, minlength=len(counts))
    unserved, load = counts[0], counts[1:]
    if unserved > problem.outliers:
        raise VerificationError(
            f"assignment leaves {terminals.describe_all(np.flatnonzero(assignment < 0))} "
            f"unserved, but outliers is {problem.outliers}"
        )
    for i in np.flatnonzero(load > problem.capacity):
        raise VerificationError(
            f"{servers.describe(i)} holds {counted(load[i], 'terminal')}, "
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


def _check_claim(field: str, claimed: Any, actual: Any) -> None:
    if not np.array_equal(claimed, actual):
        raise VerificationError(f"{field} is {claimed}, but the allocation gives {actual}")


def _certificate_rows(allocation: Allocation) -> Flags:
    """The row of each allowed site; none if there is nothing to prove."""
    m = allocation.problem._servers.count
    if allocation.certificate is None:
        return np.empty((0, m), bool)
    certificate = np.asarray(allocation.certificate)
    if certificate.shape != (m, m) or certificate.dtype != bool:
        raise VerificationError(f"certificate must be a {m} x {m} array of bool")
    return certificate[allocation.problem.database_sites if allocation.delay != 0 else []]


def _below(delays: Floats, delay: float) -> Flags:
    return delays < np.float64(delay)


def _distinct(sets: Flags) -> tuple[Flags, Integers]:
    """The distinct rows, and which of them each row is."""
    seen: dict[bytes, int] = {}
    which = np.array([seen.setdefault(np.packbits(s).tobytes(), len(seen)) for s in sets], np.intp)
    return sets[np.unique(which, return_index=True)[1]], which


class _Block(NamedTuple):
    largest: float  # of the delays in use
    terminal: int  # whose delay that is
    stuck: Integers  # for each set of servers, the terminals that reach none of it
    bad_cell: tuple[int, int] | None


def _inspect(first: int, block: Floats, servers: Integers, ways_out: Flags, delay: float) -> _Block:
    stuck = np.zeros(len(ways_out), np.int64)
    if not len(block):
        return _Block(0.0, first, stuck, None)
    if not block.min() >= 0:
        t, i = np.argwhere(~(block >= 0))[0].tolist()
        return _Block(0.0, first, stuck, (first + t, i))
    near = _below(block, delay).astype(np.float32)  # counts up to m are exact, and BLAS is quick
    for k in range(0, len(ways_out), _SETS_AT_ONCE):
        some = slice(k, k + _SETS_AT_ONCE)
        stuck[some] = np.count_nonzero(ways_out[some].astype(np.float32) @ near.T == 0, axis=1)
    in_use = np.where(servers >= 0, block[np.arange(len(block)), servers], 0)
    return _Block(float(in_use.max()), first + int(in_use.argmax()), stuck, None)
