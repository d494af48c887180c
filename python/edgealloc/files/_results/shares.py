"""Checking the shares that a file lists, as rows of a table or as features."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, splits_of
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares, split_delays


def pair_keys(terminals: Integers, servers: Integers) -> Integers:
    """Numbers that are equal only for the same terminal and server."""
    return terminals.astype(np.int64) * (int(servers.max(initial=0)) + 2) + servers + 1


def row_keys(terminals: Integers, servers: Integers, backups: Integers | None) -> Integers:
    """The same, for rows that may also differ in their backup."""
    keys = pair_keys(terminals, servers)
    return keys if backups is None else pair_keys(keys, backups)


def merged(shares: Shares) -> Shares:
    """One for each pair, of those that were listed once for each backup."""
    keys = pair_keys(shares.terminals, shares.servers)
    _, firsts, pairs = np.unique(keys, return_index=True, return_inverse=True)
    devices = np.zeros(len(firsts), np.int64)
    np.add.at(devices, pairs, shares.devices)
    return Shares(shares.terminals[firsts], shares.servers[firsts], devices)


def describe_pair(problem: Problem, terminal: int, server: int) -> str:
    model = model_of(problem)
    where = "without a server" if server < 0 else f"on {model.servers.describe(server)}"
    return f"{model.terminals.describe(terminal)} {where}"


def check_totals(
    problem: Problem, shares: Shares, place: Callable[[int], str], is_complete: bool
) -> None:
    """A result lists all of each terminal's devices. A deployment may leave out the unserved."""
    terminals, servers, devices = shares
    model = model_of(problem)
    demand, exact = problem.demand, np.zeros(model.terminals.count, np.int64)
    np.add.at(exact, terminals, devices)
    # The floats tell where the integers may have overflowed.
    is_wrong = (np.bincount(terminals, devices, len(demand)) > demand) | (exact > demand)
    if is_complete:
        is_wrong |= exact < demand
        if (k := first_true((devices == 0) & (servers >= 0))) is not None:
            raise VerificationError(f"{place(k)}: a share on a server needs at least 1 device")
    if (terminal := first_true(is_wrong)) is not None:
        own = np.flatnonzero(terminals == terminal)
        total = counted(sum(devices[own].tolist()), "device")
        raise VerificationError(
            (f"{place(int(own[0]))}: " if len(own) else "")
            + f"{model.terminals.describe(terminal)} is listed with {total}, "
            f"but its demand in the input is {demand[terminal]:,}"
        )


def delays_of(allocation: Allocation, shares: Shares) -> Floats:
    """The true delay of each share of an allocation, in any order; NaN for the unserved."""
    delays = np.where(shares.servers < 0, np.nan, allocation.terminal_delays[shares.terminals])
    if (splits := splits_of(allocation)) is not None:
        parts = np.isin(shares.terminals, splits[:, 0]) & (shares.servers >= 0)
        delays[parts] = split_delays(allocation.problem, np.column_stack(shares)[parts])
    return delays
