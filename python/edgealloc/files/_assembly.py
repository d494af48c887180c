"""Putting a problem together from several files: sites, lists and tables."""

from __future__ import annotations

import math
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem
from edgealloc._tables.delays import DelayTable
from edgealloc._tables.labels import respelled, unknown_name
from edgealloc._tables.roles import MILLISECONDS
from edgealloc.files._choices import Settings
from edgealloc.files._delay_table import read_delay_table
from edgealloc.files._links import read_links
from edgealloc.files._lists import capacities, listed_servers, listed_terminals, missing_capacity
from edgealloc.files._notes import tell
from edgealloc.files._open.access import PathLike, warn
from edgealloc.files._sites import read_terminals, site_table


def from_sites(
    terminals: PathLike, servers: PathLike, links: PathLike | None, settings: Settings
) -> Problem:
    table, sites, account = site_table(servers, settings, "servers")
    capacity, remark = capacities(table, settings)
    tell(f"{servers}: {account}{remark}")
    names = sites.names or list(map(str, range(len(sites))))
    places, demand = read_terminals(terminals, settings)
    return Problem.from_coordinates(
        places,
        sites,
        capacity,
        links=None if links is None else read_links(links, names, servers, settings),
        km_per_ms=settings.km_per_ms,
        demand=demand,
    )


def from_two_tables(
    terminal_delay: PathLike,
    server_delay: PathLike | None,
    servers: PathLike | None,
    settings: Settings,
) -> Problem:
    """Without `server_delay`, there is no database."""
    access = read_delay_table(terminal_delay, settings, "terminal_delay")
    checked_shape(access.shape, str(terminal_delay))
    backbone = (
        None if server_delay is None else read_delay_table(server_delay, settings, "server_delay")
    )
    if backbone and access.column_labels:
        access.column_labels = respelled(access.column_labels, backbone.nodes)
    names = access.columns
    capacity: Any = math.inf
    if servers is not None:
        names, capacity = listed_servers(servers, names, terminal_delay, settings)
        for name in sorted(set(names) - set(backbone.nodes if backbone else names))[:1]:
            raise unknown_name(str(servers), name, backbone.nodes if backbone else (), server_delay)
    else:
        if backbone:
            place = f"{server_delay} (beside {terminal_delay})"
            Names("server", len(names), names).order_of(backbone.nodes, place)
        if settings.needs_capacity:
            raise missing_capacity()
    problem = Problem(
        access.pick(None, names),
        backbone.pick(names, names) * backbone.scale_to(access) if backbone else None,
        capacity,
        terminal_names=access.row_labels,
        server_names=names,
        demand=access.demand and access.devices(access.rows),
    )
    _finish(problem, access, *filter(None, [backbone]))
    return problem


def from_one_table(
    delay: PathLike, servers: PathLike, terminals: PathLike | None, settings: Settings
) -> Problem:
    table = read_delay_table(delay, settings, "delay", is_listed=terminals is not None)
    names, capacity = listed_servers(servers, table.nodes, delay, settings)
    if terminals is None:
        taken = set(names)
        rows = [row for row in table.rows if row not in taken]
        if not rows:
            raise InputError(
                f"every row of {delay} is a server; list the terminals with --terminals"
            )
        demand = table.devices(rows)
    else:
        rows, demand = listed_terminals(terminals, table, settings)
    checked_shape((len(rows), len(names)), str(delay))
    delays = table.pick(rows, names), table.pick(names, names)
    problem = Problem(*delays, capacity, terminal_names=rows, server_names=names, demand=demand)
    _finish(problem, table)
    return problem


def _finish(problem: Problem, *tables: DelayTable) -> None:
    """Warn of gaps, and show the delays in ms if they are said to be."""
    for table in tables:
        table.warn_of_gaps()
    stated = next((table for table in tables if table.unit), None)
    if stated and stated.unit == "ms":
        problem._unit = "ms"
    elif stated and stated.unit in MILLISECONDS:
        warn(f"{stated.source}: the delays are in {stated.unit}, not in ms, and so is the result")
