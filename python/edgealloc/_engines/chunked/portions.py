"""An allocation as it travels to a block: runs of devices, each for one server.

The devices of a block lie end to end, in the order of its summary. A row is split only where a run
ends inside it. So a row of the summary with k shares splits at most k - 1 of the rows that it
stands for, and as the shares form a forest, at most m rows are split in all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Integers, Splits
from edgealloc._model.delays.terms import Demand


class Portions(NamedTuple):
    servers: Integers  # -1 for the unserved
    devices: Integers  # never 0


def portions_of(assignment: Integers, splits: Splits, demand: Demand, span: slice) -> Portions:
    """Those of some rows of an allocation."""
    servers = assignment[span].astype(np.int16)
    if demand is None:
        starts = _run_starts(servers)
        return Portions(servers[starts], np.diff(starts, append=len(servers)).astype(np.int32))
    devices = demand[span].copy()
    if splits is not None:
        rows, others, parts = splits[(splits[:, 0] >= span.start) & (splits[:, 0] < span.stop)].T
        rows = rows - span.start
        servers[rows] = -1  # for what the parts leave
        np.subtract.at(devices, rows, parts)
        servers, devices = np.insert(servers, rows, others), np.insert(devices, rows, parts)
    servers, devices = servers[devices > 0], devices[devices > 0]
    starts = _run_starts(servers)
    return Portions(servers[starts], np.add.reduceat(devices, starts))


def hand_out(portions: Portions, order: Integers, demand: Demand) -> tuple[Integers, Integers]:
    """The assignment of rows that take their portions in this order, and their splits."""
    assignment, splits = np.full(len(order), -1, np.int16), []
    if demand is None:
        assignment[order] = np.repeat(*portions)
        return assignment, np.empty((0, 3), np.int64)
    rows = order[demand[order] > 0]
    row_ends, ends = np.cumsum(demand[rows]), np.cumsum(portions.devices)
    row_starts = row_ends - demand[rows]
    first, last = np.searchsorted(ends, row_starts, "right"), np.searchsorted(ends, row_ends)
    assignment[rows] = portions.servers[first]
    for k in np.flatnonzero(first < last):
        servers = portions.servers[first[k] : last[k] + 1]
        devices = np.diff(ends[first[k] : last[k]], prepend=row_starts[k], append=row_ends[k])
        parts = sorted((i, count) for i, count in zip(servers, devices, strict=True) if i >= 0)
        assignment[rows[k]] = max(parts, key=lambda part: part[1])[0]
        splits += [(rows[k], *part) for part in parts]
    return assignment, np.array(sorted(splits), np.int64).reshape(-1, 3)


def _run_starts(servers: Integers) -> Integers:
    return np.flatnonzero(np.diff(servers, prepend=np.int16(-2)))
