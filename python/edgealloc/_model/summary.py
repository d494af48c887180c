"""An allocation in words."""

from __future__ import annotations

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.sheets import Facts, Sheet, facts_html, facts_text, for_notebook
from edgealloc._base.types import Integers
from edgealloc._base.units import Scale
from edgealloc._base.wording import amount, counted
from edgealloc._model.allocation import Allocation, closed_servers, feeders_of
from edgealloc._model.problem import model_of

_SERVERS_SHOWN = 25


def summary(allocation: Allocation) -> str:
    return f"{facts_text(_facts(allocation))}\n\n{_server_sheet(allocation).text()}"


def summary_html(allocation: Allocation) -> str:
    return for_notebook(facts_html(_facts(allocation)), _server_sheet(allocation).html())


def in_brief(allocation: Allocation) -> str:
    problem = allocation.problem
    parts = [f"delay {amount(allocation.delay, model_of(problem).unit)}"]
    if allocation._lower_bound is not None:
        parts.append("not proven")
    if model_of(problem).has_database:
        parts.append(database_on(allocation))
    parts.append(model_of(problem).describe_terminals())
    if problem.max_servers is not None:
        parts[-1] += f" on {counted(len(allocation.application_servers), 'server')}"
    return ", ".join(parts)


def database_on(allocation: Allocation) -> str:
    """As in "database on server Paris" and "databases on servers Paris and Milan"."""
    sites = model_of(allocation.problem).servers.describe_in_short(allocation.databases)
    return f"database{'s' * bool(allocation._copies)} on {sites}"


def terminals_fact(allocation: Allocation) -> tuple[str, str]:
    count = f"{len(allocation.assignment):,}"
    if allocation._splits is None:
        return "Terminals", f"{count}, none of them split"
    split = np.unique(allocation._splits[:, 0])
    names, verb = (
        model_of(allocation.problem).terminals.in_short(split),
        "is" if len(split) == 1 else "are",
    )
    return "Terminals", f"{count}, of which {len(split):,} {verb} split: {names}"


def _facts(allocation: Allocation) -> Facts:
    problem, facts = allocation.problem, _delay_facts(allocation)
    if model_of(problem).has_database:
        facts.append(_database_fact(allocation))
    if problem.max_servers is not None:
        facts.append(_servers_fact(allocation, problem.max_servers))
    facts.append(_served_fact(allocation))
    if model_of(problem).demand is not None:
        facts.append(terminals_fact(allocation))
    return facts


def _scale(allocation: Allocation) -> Scale:
    """One for the whole summary, at which a lower bound differs from the delay."""
    delay, bound = allocation.delay, allocation._lower_bound
    return scale_apart(model_of(allocation.problem).unit, delay, delay if bound is None else bound)


def _delay_facts(allocation: Allocation) -> list[tuple[str, str]]:
    scale, bound = _scale(allocation), allocation._lower_bound
    line = scale(allocation.delay)
    if model_of(allocation.problem).has_database:
        line += (
            f" (terminal to server {scale(allocation.max_terminal_delay)},"
            f" database to server {scale(allocation.max_database_delay)})"
        )
    if bound is None:
        return [("Delay", line)]
    return [("Delay", line), ("", f"not proven optimal: the lower bound is {scale(bound)}")]


def _database_fact(allocation: Allocation) -> tuple[str, str]:
    servers, most = model_of(allocation.problem).servers, allocation.problem.databases
    sites = allocation.databases
    names = servers.in_short(sites, _SERVERS_SHOWN)
    if not servers.all:
        names = f"server{'s' * (len(sites) > 1)} {names}"
    if most == 1:
        return "Database", names
    return "Databases", f"{len(sites):,} of at most {most:,}: {names}"


def _servers_fact(allocation: Allocation, most: int) -> tuple[str, str]:
    is_open, kept = ~closed_servers(allocation), len(allocation.problem.keep_servers)
    return "Servers", (
        f"{is_open.sum():,} of at most {most:,}, "
        f"from {counted(len(is_open), 'candidate')}" + f"; {kept:,} kept" * bool(kept)
    )


def _served_fact(allocation: Allocation) -> tuple[str, str]:
    problem, used = allocation.problem, len(allocation.application_servers)
    served = int(allocation.load.sum())
    unserved = model_of(problem).devices - served
    servers = counted(used, "server")
    if problem.max_servers is None:
        servers = f"{used:,} of {counted(model_of(problem).servers.count, 'server')}"
    line = f"{served:,} on {servers}" + f", {unserved:,} unserved" * bool(unserved)
    return f"{model_of(problem).noun.title()}s", line


def _server_sheet(allocation: Allocation) -> Sheet:
    is_closed, notes = closed_servers(allocation), []
    shown = np.flatnonzero(~is_closed)
    if hidden := max(len(shown) - _SERVERS_SHOWN, 0):
        shown = shown[np.argsort(-allocation.load[shown], kind="stable")[:_SERVERS_SHOWN]]
        notes.append(f"and {hidden:,} more, none with a higher load")
    if closed := int(is_closed.sum()):
        notes.append(f"and {counted(closed, 'closed server')}")
    columns = _server_columns(allocation, shown)
    return Sheet(list(columns), list(map(list, zip(*columns.values(), strict=True))), notes=notes)


def _server_columns(allocation: Allocation, shown: Integers) -> dict[str, list[str]]:
    problem = allocation.problem
    servers, kept = model_of(problem).servers, set(model_of(problem).kept)
    named = zip(shown, servers.short(shown), strict=True)
    columns = {
        "Server": [name + " (kept)" * (i in kept) for i, name in named],
        "Load": [f"{load:,}" for load in allocation.load[shown]],
        "Capacity": [f"{capacity:,.0f}" for capacity in problem.capacity[shown]],
    }
    if model_of(problem).has_database:
        feeders = feeders_of(allocation)[shown]
        delays = problem.server_delay[feeders, shown]
        columns["From database"] = list(map(_scale(allocation), delays))
        if allocation._copies:
            columns["Nearest copy"] = servers.short(feeders)
    return columns
