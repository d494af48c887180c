"""Checking an allocation and its proof in NumPy, with none of the solver's code."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.delays.base import Delays
from edgealloc._model.problem import Problem
from edgealloc._solving.cuts import Cuts

_TERMINALS_AT_ONCE = 1 << 16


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

    cuts = Cuts(problem, _certificate_rows(allocation), allocation.delay)
    parts = problem._delays.map_parts(partial(_inspect, cuts=cuts), assignment)
    for part in parts:
        if part.bad_cell is not None:
            raise VerificationError(f"terminal_delay{list(part.bad_cell)} is negative or NaN")

    worst = max(parts, key=lambda part: part.largest)
    from_database = check_paths(problem, allocation.database, assignment, used, worst[:2])
    _check_claim("max_terminal_delay", allocation.max_terminal_delay, worst.largest)
    _check_claim("max_database_delay", allocation.max_database_delay, from_database)
    _check_claim("delay", allocation.delay, max(worst.largest, from_database))

    stuck = np.sum([part.stuck for part in parts], axis=0)
    for site, cut, room in cuts.claims:
        if (count := stuck[cut]) <= room:
            where = f" with the database on {problem._servers.describe(site)}"
            raise VerificationError(
                f"certificate row {site} does not rule out a lower delay"
                f"{where * problem._has_database}: it confines {counted(count, 'terminal')}, "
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
    for first in range(0, terminals.count, _TERMINALS_AT_ONCE):
        part = assignment[first : first + _TERMINALS_AT_ONCE]
        if part.min() < -1 or part.max() >= servers.count:
            strays = np.flatnonzero((part < -1) | (part >= servers.count))
            raise VerificationError(
                f"assignment sends {terminals.describe(first + strays[0])} "
                f"to {part[strays[0]]}, which is no server's position"
            )
        counts += np.bincount(np.add(part, 1, dtype=np.intp), minlength=len(counts))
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


def _certificate_rows(allocation: Allocation) -> dict[int, Flags]:
    """The row of each allowed site; none if there is nothing to prove."""
    m = allocation.problem._servers.count
    if allocation.certificate is None:
        return {}
    certificate = np.asarray(allocation.certificate)
    if certificate.shape != (m, m) or certificate.dtype != bool:
        raise VerificationError(f"certificate must be a {m} x {m} array of bool")
    if allocation.delay == 0:
        return {}
    return {site: certificate[site] for site in allocation.problem.database_sites.tolist()}


class _Findings(NamedTuple):
    largest: float  # of the delays in use
    terminal: int  # the first whose delay that is
    stuck: Integers  # for each cut; exact unless it exceeds the room
    bad_cell: tuple[int, int] | None = None


def _inspect(first: int, delays: Delays, assignment: Integers, cuts: Cuts) -> _Findings:
    """Read the delays of the terminals from `first` on, once."""
    largest, terminal, stuck = 0.0, first, np.zeros(len(cuts), np.int64)
    for span, block in delays.blocks():
        if not block.min(initial=0) >= 0:
            t, i = divmod(int(np.argmin(block >= 0)), block.shape[1])
            return _Findings(largest, terminal, stuck, (first + span.start + t, i))
        in_use = _in_use(block, assignment[span])
        if in_use.max(initial=0) > largest:
            largest, terminal = float(in_use.max()), first + span.start + int(in_use.argmax())
        cuts.count(block, stuck)
    return _Findings(largest, terminal, stuck)


def _in_use(block: Floats, servers: Integers) -> Floats:
    """Each terminal's delay to its server; 0 where it has none."""
    if block.flags.c_contiguous:  # one index is twice as quick as two
        cells = np.arange(0, block.size, block.shape[1])
        delays = block.take(np.add(cells, servers, out=cells, dtype=np.intp))
    else:
        delays = block[np.arange(len(block)), servers]
    delays[servers < 0] = 0
    return delays
