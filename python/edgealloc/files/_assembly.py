"""Putting a problem together from several files: sites, lists, topologies and tables."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc.files._choices import Settings
from edgealloc.files._delay_table import positions_in, read_delay_table
from edgealloc.files._lists import capacities, name_list, read_links, respelled, unknown_name
from edgealloc.files._open.access import PathLike
from edgealloc.files._sites import site_table
from edgealloc.files._topology import read_topology


def _capacity(found: Any, source: PathLike | None) -> Any:
    if found is None:
        raise InputError(
            (f"{source} has no capacity for each server; " if source else "")
            + "give --capacity or --load, or a list of servers with a capacity column"
        )
    return found


def _listed_servers(
    path: PathLike, known: list[str], source: PathLike, settings: Settings
) -> tuple[list[str], Any]:
    table, names = name_list(path, settings.choices["server_name"], known, source)
    if not settings.needs_capacity:
        return names, math.inf
    return names, _capacity(capacities(table, settings.choices["capacity"], True), path)


def from_sites(
    terminals: PathLike, servers: PathLike, links: PathLike | None, settings: Settings
) -> Problem:
    table, sites = site_table(servers, settings.choices, "server_")
    capacity: Any = math.inf
    if settings.needs_capacity:
        capacity = _capacity(capacities(table, settings.choices["capacity"]), servers)
    names = sites.names or list(map(str, range(len(sites))))
    return Problem.from_coordinates(
        site_table(terminals, settings.choices, "")[1],
        sites,
        capacity,
        links=None if links is None else read_links(links, names, servers, settings.km_per_ms),
        km_per_ms=settings.km_per_ms,
    )


def from_topology(
    terminals: PathLike, topology: PathLike, servers: PathLike | None, settings: Settings
) -> Problem:
    sites, delays, links, found = read_topology(topology, settings.km_per_ms)
    nodes = names = list(sites.names or ())
    capacity: Any = math.inf
    if servers is not None:
        names, capacity = _listed_servers(servers, nodes, topology, settings)
    elif settings.needs_capacity:
        capacity = _capacity(None if np.isnan(found).any() else found, topology)
    kept, links = positions_in(names, nodes), positions_in(nodes, names)[links]
    problem = Problem.from_coordinates(
        site_table(terminals, settings.choices, "")[1],
        Sites(lat=sites.lat[kept], lon=sites.lon[kept], names=names),
        capacity,
        km_per_ms=settings.km_per_ms,
    )
    problem.terminal_delay.links = links[(links >= 0).all(axis=1)]
    return problem._with_backbone(delays[np.ix_(kept, kept)])


def from_two_tables(
    terminal_delay: PathLike, server_delay: PathLike, servers: PathLike | None, settings: Settings
) -> Problem:
    access = read_delay_table(terminal_delay, settings.choices, square=False)
    backbone = read_delay_table(server_delay, settings.choices, square=True)
    checked_shape(access.shape, str(terminal_delay))
    if access.column_labels:
        access.column_labels = respelled(access.column_labels, backbone.nodes)
    names, nodes = access.columns, backbone.nodes
    if servers is None:
        Names("server", len(names), names).order_of(
            nodes, f"{server_delay} (beside {terminal_delay})"
        )
        capacity = _capacity(None, None) if settings.needs_capacity else math.inf
    else:
        names, capacity = _listed_servers(servers, names, terminal_delay, settings)
        for name in sorted(set(names) - set(nodes))[:1]:
            raise unknown_name(str(servers), name, nodes, server_delay)
    problem = Problem(
        access.pick(None, names),
        backbone.pick(names, names),
        capacity,
        terminal_names=access.row_labels,
        server_names=names,
    )
    access.warn_of_gaps()
    backbone.warn_of_gaps()
    problem._unit = access.unit or backbone.unit
    return problem


def from_one_table(
    delay: PathLike, servers: PathLike, terminals: PathLike | None, settings: Settings
) -> Problem:
    table = read_delay_table(delay, settings.choices, square=True)
    names, capacity = _listed_servers(servers, table.nodes, delay, settings)
    if terminals is None:
        taken = set(names)
        rows = [row for row in table.rows if row not in taken]
        if not rows:
            raise InputError(
                f"every row of {delay} is a server; list the terminals with --terminals"
            )
    else:
        _, rows = name_list(terminals, settings.choices["name"], table.nodes, delay)
    delays = table.pick(rows, names), table.pick(names, names)
    problem = Problem(*delays, capacity, terminal_names=rows, server_names=names)
    table.warn_of_gaps()
    problem._unit = table.unit
    return problem
