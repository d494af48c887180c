"""How many of each terminal's devices are on each server.

An allocation holds an assignment, and *splits*: a row of (terminal, server, devices) for each
served part of a terminal that is not whole on its assigned server, by terminal and then by server.
Where no terminal is split, they are None.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Floats, Integers, Splits, frozen
from edgealloc._model.problem import Problem, model_of


class Shares(NamedTuple):
    """A share at each position, by terminal and then by server. Server -1 is for the unserved."""

    terminals: Integers
    servers: Integers
    devices: Integers

    def served(self) -> Shares:
        return Shares(*(column[self.servers >= 0] for column in self))


def shares_of(problem: Problem, assignment: Integers, splits: Splits) -> Shares:
    """One or more for each terminal, which add up to its demand."""
    whole = Shares(np.arange(len(assignment)), assignment, problem.demand)
    return whole if splits is None else Shares(*with_parts(whole, splits))


def with_parts(whole: Sequence[Integers], parts: Integers) -> list[Integers]:
    """Columns with a row for each terminal, in which its `parts`, if it has any, replace that row.

    In both, the terminal comes first, its devices last, and servers between. The devices that a
    terminal's parts leave unserved get a row before them, with -1 for each server.
    """
    split, starts = np.unique(parts[:, 0], return_index=True)
    rest = whole[-1][split] - np.add.reduceat(parts[:, -1], starts)
    unserved = np.full((len(split), len(whole)), -1, np.int64)
    unserved[:, 0], unserved[:, -1] = split, rest
    parts = np.insert(parts, starts[rest > 0], unserved[rest > 0], axis=0)
    places = parts[:, 0] - np.searchsorted(split, parts[:, 0])  # among the whole terminals
    columns = zip(whole, parts.T, strict=True)
    return [np.insert(np.delete(own, split), places, more) for own, more in columns]


def largest_parts(parts: Integers) -> Integers:
    """Of rows from a terminal to its devices, each terminal's first with the most devices."""
    by_size = parts[np.lexsort((-parts[:, -1], parts[:, 0]))]
    _, firsts = np.unique(by_size[:, 0], return_index=True)
    return np.asarray(by_size[firsts])


def assignment_of(problem: Problem, shares: Shares) -> tuple[Integers, Splits]:
    """The reverse, for served shares in any order. Each pair may be given once."""
    kept = (shares.servers >= 0) & (shares.devices > 0)
    terminals, servers, devices = (column[kept] for column in shares)
    assignment = np.full(model_of(problem).terminals.count, -1, np.int32)
    assignment[terminals] = servers
    is_part = (devices != problem.demand[terminals]) | (np.bincount(terminals)[terminals] > 1)
    if not is_part.any():
        return assignment, None
    splits = np.stack([terminals[is_part], servers[is_part], devices[is_part]], axis=1)
    splits = splits[np.lexsort((splits[:, 1], splits[:, 0]))].astype(np.int64)
    largest = largest_parts(splits)
    assignment[largest[:, 0]] = largest[:, 1]
    return assignment, frozen(splits)


def split_delays(problem: Problem, splits: Integers) -> Floats:
    """The delay of each of the splits."""
    return model_of(problem).delays.at(splits[:, 0], splits[:, 1])


def pair_delays(
    problem: Problem, usual: Integers, terminals: Integers, servers: Integers
) -> Floats:
    """NaN for server -1. It is quick if most pairs have their terminal's `usual` server."""
    source = model_of(problem).delays
    delays = np.where(servers < 0, np.nan, source.assigned(usual)[terminals])
    others = (servers != usual[terminals]) & (servers >= 0)
    delays[others] = source.at(terminals[others], servers[others])
    return delays


def share_delays(problem: Problem, assignment: Integers, splits: Splits, shares: Shares) -> Floats:
    """The delay of each of those from `shares_of`; NaN for the unserved."""
    delays = model_of(problem).delays.assigned(assignment)[shares.terminals]
    if splits is not None:
        delays[shares.servers < 0] = np.nan
        is_part = np.isin(shares.terminals, splits[:, 0]) & (shares.servers >= 0)
        delays[is_part] = split_delays(problem, splits)
    return delays
