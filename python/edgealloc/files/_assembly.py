"""Putting a problem together from several files: sites, lists and tables."""

from __future__ import annotations

import math
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._base.types import Integers
from edgealloc._base.wording import listing
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._model.sites import names_of
from edgealloc._tables.delays import DelayTable
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import respelled, unknown_name
from edgealloc._tables.roles import MILLISECONDS
from edgealloc.files._choices import Settings
from edgealloc.files._delay_table import read_delay_table
from edgealloc.files._links import read_links
from edgealloc.files._lists import (
    capacities,
    costs,
    listed_servers,
    listed_terminals,
    missing_capacity,
)
from edgealloc.files._notes import tell
from edgealloc.files._open.access import Input
from edgealloc.files._sites import read_terminals, site_table


def from_sites(
    terminals: Input, servers: Input, links: Input | None, settings: Settings
) -> Problem:
    found = site_table(servers, settings, "servers")
    capacity, remark = capacities(found.table, settings)
    names = names_of(found.sites)
    cost, of_cost = costs(found.table, settings, names.__getitem__)
    tell(f"{servers}: {found.account}{remark}{of_cost}")
    places, demand = read_terminals(terminals, settings)
    return Problem.from_coordinates(
        places,
        found.sites,
        capacity,
        links=None if links is None else read_links(links, names, servers, settings),
        km_per_ms=settings.km_per_ms,
        demand=demand,
        cost=cost,
    )


def from_two_tables(
    terminal_delay: Input,
    server_delay: Input | None,
    terminals: Input | None,
    servers: Input | None,
    settings: Settings,
) -> Problem:
    """Without `server_delay`, there is no database."""
    backbone = None
    if server_delay is not None:
        backbone = read_delay_table(server_delay, settings, "server_delay")
    nodes = backbone.nodes if backbone else []
    access = read_delay_table(terminal_delay, settings, "terminal_delay", bool(terminals), nodes)
    checked_shape(access.shape, str(terminal_delay))
    if backbone and access.column_labels:
        access.column_labels = respelled(access.column_labels, nodes)

    columns = names = access.columns
    capacity: Any = math.inf
    cost = None
    if servers is not None:
        may_name = access.column_labels is None
        listed, capacity, cost = listed_servers(
            servers, columns, terminal_delay, settings, may_name
        )
        columns, names = listed.known, listed.names
    elif settings.needs_capacity:
        raise missing_capacity()
    between = None
    if backbone:
        labels = names if backbone.row_labels else columns
        if servers is None:
            place = f"{server_delay} (beside {terminal_delay})"
            Names("server", len(labels), labels).order_of(nodes, place)
        elif missing := sorted(set(labels) - set(nodes)):
            raise unknown_name(str(servers), missing[0], nodes, server_delay)
        between = backbone.pick(labels, labels) * backbone.scale_to(access)

    rows, terminal_names, demand = _terminals_beside(access, terminals, settings)
    problem = Problem(
        access.pick(rows, columns),
        between,
        capacity,
        terminal_names=terminal_names,
        server_names=names,
        demand=demand,
        cost=cost,
    )
    return _finished(problem, [access, backbone] if backbone else [access])


def _terminals_beside(
    access: DelayTable, terminals: Input | None, settings: Settings
) -> tuple[list[str] | None, list[str] | None, Integers | None]:
    """The rows that are terminals, or None for all; their names; and their devices."""
    if terminals is None:
        return None, access.row_labels, access.devices(access.rows) if access.demand else None
    known, may_name = access.rows, access.row_labels is None
    listed, demand = listed_terminals(terminals, known, access, settings, may_name)
    taken = set(listed.known)
    if unlisted := [repr(row) for row in known if row not in taken]:
        warn(f"{access.source}: left out, as {terminals} lacks them: {listing(unlisted)}")
    return None if listed.known == known else listed.known, listed.names, demand


def from_one_table(
    delay: Input, servers: Input, terminals: Input | None, settings: Settings
) -> Problem:
    table = read_delay_table(delay, settings, "delay", is_listed=terminals is not None)
    listed, capacity, cost = listed_servers(servers, table.nodes, delay, settings)
    names = listed.names
    if terminals is None:
        taken = set(names)
        rows = [row for row in table.rows if row not in taken]
        if not rows:
            raise InputError(
                f"every row of {delay} is a server; list the terminals with --terminals"
            )
        demand = table.devices(rows)
    else:
        listed, demand = listed_terminals(terminals, table.nodes, table, settings)
        rows = listed.names
    checked_shape((len(rows), len(names)), str(delay))
    access, between = table.pick(rows, names), table.pick(names, names)
    problem = Problem(
        access, between, capacity, terminal_names=rows, server_names=names, demand=demand, cost=cost
    )
    return _finished(problem, [table])


def _finished(problem: Problem, tables: list[DelayTable]) -> Problem:
    """Warn of gaps, and show the delays in ms if they are said to be."""
    for table in tables:
        table.warn_of_gaps()
    stated = next((table for table in tables if table.unit), None)
    if stated and stated.unit == "ms":
        return problem_of(model_of(problem).with_unit("ms"))
    if stated and stated.unit in MILLISECONDS:
        warn(f"{stated.source}: the delays are in {stated.unit}, not in ms, and so is the result")
    return problem
