"""An allocation in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.types import Integers
from edgealloc._base.units import Scale
from edgealloc._base.wording import amount, counted, listing, table

if TYPE_CHECKING:
    from edgealloc._model.allocation import Allocation

_SERVERS_SHOWN = 25


def summary(allocation: Allocation) -> str:
    problem, is_closed = allocation.problem, allocation._is_closed()
    lines = _delay_lines(allocation)
    if problem._has_database:
        lines.append(_database_line(allocation))
    if problem.max_servers is not None:
        lines.append(_servers_line(allocation, problem.max_servers))
    lines.append(_served_line(allocation))
    if problem._demand is not None:
        lines.append(terminals_line(allocation))

    shown = np.flatnonzero(~is_closed)
    if hidden := max(len(shown) - _SERVERS_SHOWN, 0):
        shown = shown[np.argsort(-allocation.load[shown], kind="stable")[:_SERVERS_SHOWN]]
    lines += ["", _server_table(allocation, shown)]
    if hidden:
        lines.append(f"and {hidden:,} more, none with a higher load")
    if closed := int(is_closed.sum()):
        lines.append(f"and {counted(closed, 'closed server')}")
    return "\n".join(lines)


def in_brief(allocation: Allocation) -> str:
    problem = allocation.problem
    parts = [f"delay {amount(allocation.delay, problem._unit)}"]
    if allocation._lower_bound is not None:
        parts.append("not proven")
    if problem._has_database:
        parts.append(database_on(allocation))
    parts.append(problem._describe_terminals())
    if problem.max_servers is not None:
        parts[-1] += f" on {counted(len(allocation.application_servers), 'server')}"
    return ", ".join(parts)


def database_on(allocation: Allocation) -> str:
    """As in "database on server Paris" and "databases on servers Paris and Milan"."""
    sites = allocation.problem._servers.describe_all(allocation.databases)
    return f"database{'s' * bool(allocation._copies)} on {sites}"


def terminals_line(allocation: Allocation) -> str:
    line = f"Terminals  {len(allocation.assignment):,}"
    if allocation._splits is None:
        return line + ", none of them split"
    split = np.unique(allocation._splits[:, 0])
    names = listing((allocation.problem._terminals[k] for k in split), len(split))
    return f"{line}, of which {len(split):,} {'is' if len(split) == 1 else 'are'} split: {names}"


def _scale(allocation: Allocation) -> Scale:
    """One for the whole summary, at which a lower bound differs from the delay."""
    delay, bound = allocation.delay, allocation._lower_bound
    return scale_apart(allocation.problem._unit, delay, delay if bound is None else bound)


def _delay_lines(allocation: Allocation) -> list[str]:
    scale, bound = _scale(allocation), allocation._lower_bound
    line = f"Delay      {scale(allocation.delay)}"
    if allocation.problem._has_database:
        line += (
            f" (terminal to server {scale(allocation.max_terminal_delay)},"
            f" database to server {scale(allocation.max_database_delay)})"
        )
    if bound is None:
        return [line]
    return [
        line,
        f"           not proven optimal: the lower bound is {scale(bound)}",
    ]


def _database_line(allocation: Allocation) -> str:
    servers, most = allocation.problem._servers, allocation.problem.databases
    sites = allocation.databases
    names = listing((servers[site] for site in sites), most=_SERVERS_SHOWN)
    if not servers.all:
        names = f"server{'s' * (len(sites) > 1)} {names}"
    if most == 1:
        return f"Database   {names}"
    return f"Databases  {len(sites):,} of at most {most:,}: {names}"


def _servers_line(allocation: Allocation, most: int) -> str:
    is_open, kept = ~allocation._is_closed(), len(allocation.problem.keep_servers)
    return (
        f"Servers    {is_open.sum():,} of at most {most:,}, "
        f"from {counted(len(is_open), 'candidate')}" + f"; {kept:,} kept" * bool(kept)
    )


def _served_line(allocation: Allocation) -> str:
    problem, used = allocation.problem, len(allocation.application_servers)
    served = int(allocation.load.sum())
    unserved = problem._devices - served
    servers = counted(used, "server")
    if problem.max_servers is None:
        servers = f"{used:,} of {counted(problem._servers.count, 'server')}"
    line = f"{problem._noun.title() + 's':11}{served:,} on {servers}"
    return line + f", {unserved:,} unserved" * bool(unserved)


def _server_table(allocation: Allocation, shown: Integers) -> str:
    problem = allocation.problem
    servers, kept = problem._servers, set(problem._allowance.kept)
    columns = {
        "Server": [servers[i] + " (kept)" * (i in kept) for i in shown],
        "Load": [f"{load:,}" for load in allocation.load[shown]],
        "Capacity": [f"{capacity:,.0f}" for capacity in problem.capacity[shown]],
    }
    if problem._has_database:
        feeders = allocation._feeders()[shown]
        delays = problem.server_delay[feeders, shown]
        columns["From database"] = list(map(_scale(allocation), delays))
        if allocation._copies:
            columns["Nearest copy"] = [servers[site] for site in feeders]
    return table(list(columns), map(list, zip(*columns.values(), strict=True)))
