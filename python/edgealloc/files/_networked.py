"""Putting a problem together from a topology, with terminals beside it or at its nodes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Flags, Integers
from edgealloc._base.wording import listing
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._model.sites import Sites
from edgealloc._tables import cells, labels, roles
from edgealloc._tables.cost import CostColumn
from edgealloc._tables.demand import read_demand
from edgealloc._tables.table import Table
from edgealloc.files._choices import KM_PER_MS, Settings
from edgealloc.files._lists import (
    capacities,
    costs,
    is_unheaded_pair,
    missing_capacity,
    name_list,
)
from edgealloc.files._network import Network, distinct_names, open_network
from edgealloc.files._node_positions import first_given
from edgealloc.files._notes import tell
from edgealloc.files._open.access import Input
from edgealloc.files._open.source import open_source
from edgealloc.files._sites import read_terminals
from edgealloc.files._topology import read_topology

MAX_TOPOLOGY_BYTES = 256 << 20


def from_topology(
    terminals: Input | None, topology: Input, servers: Input | None, settings: Settings
) -> Problem:
    """Without `terminals` every node is one, and reaches its server by the shortest path."""
    network = open_network(open_source(topology, settings.encoding, MAX_TOPOLOGY_BYTES), settings)
    if servers is None:  # else the option is for their list
        network = _renamed(network, settings)
    found = read_topology(network, settings, needs_positions=terminals is not None)
    rows = np.flatnonzero(found.usable)
    demand, of_demand = None, ""
    if terminals is None:
        nodes, choice = network.nodes.take(rows), settings.choices["demand"]
        demand, of_demand = read_demand(nodes, choice, lambda row: network.names[rows[row]])
    kept: Integers
    if servers is None:
        kept = rows
        capacity, remark = _own_capacities(network, kept, settings)
        cost, of_cost = _own_costs(network, kept, settings)
        tell(f"{topology}: {found.account}{remark}{of_cost}{of_demand}")
    else:
        tell(f"{topology}: {found.account}{of_demand}")
        kept, capacity, cost = _listed(network, found.usable, servers, settings)
    names, backbone = [network.names[k] for k in kept], found.paths[np.ix_(kept, kept)]
    if terminals is None:
        if settings.km_per_ms != KM_PER_MS and not found.by_distance:
            raise InputError(
                f"--km-per-ms is for distances, but the links of {topology} have delays"
            )
        problem = Problem(
            backbone if servers is None else found.paths[np.ix_(rows, kept)],
            backbone,
            capacity,
            terminal_names=[network.names[k] for k in rows],
            server_names=names,
            demand=demand,
            cost=cost,
        )
        return problem_of(model_of(problem).with_unit("km" if settings.km_per_ms == 1 else "ms"))
    sites = found.positions.sites
    places, demand = read_terminals(terminals, settings)
    problem = Problem.from_coordinates(
        places,
        Sites(lat=sites.lat[kept], lon=sites.lon[kept], names=names),
        capacity,
        km_per_ms=settings.km_per_ms,
        demand=demand,
        cost=cost,
    )
    ends = labels.positions(network.names, names)[network.ends]
    problem.terminal_delay.links = ends[(ends >= 0).all(axis=1)]
    return problem_of(model_of(problem).with_backbone(backbone))


def _renamed(network: Network, settings: Settings) -> Network:
    nodes, choice = network.nodes, settings.choices["server_name"]
    if choice.column is None or (column := nodes.find(roles.NAME, choice)) is None:
        return network
    given, ids = nodes.columns[column].strings(), nodes.columns[0].strings()
    return network._replace(names=distinct_names(given, ids, nodes.source))


def _listed(
    network: Network, usable: Flags, path: Input, settings: Settings
) -> tuple[Integers, Any, Any]:
    """The servers' places among the nodes; the list's capacities and costs, or else their own."""
    source = str(network.nodes.source)
    listed = name_list(path, network.names, source, settings, "servers")
    table, names = listed.table, listed.names
    kept = labels.positions(names, network.names)
    if (row := first_true(~usable[kept])) is not None:
        raise InputError(
            f"{table.place(row)}: {names[row]!r} has no coordinates in {source}, "
            "so it cannot be a server"
        )
    is_listed = is_unheaded_pair(table, settings) or _has_capacity(table, settings)
    if not is_listed and _has_capacity(network.nodes, settings):
        capacity, remark = _own_capacities(network, kept, settings)
        remark += f" in {source}"
    else:
        capacity, remark = capacities(table, settings, beside_names=True)
    choice = settings.choices.peek("cost")
    if not table.may_have(roles.COST, choice) and network.nodes.may_have(roles.COST, choice):
        cost, of_cost = _own_costs(network, kept, settings)
        of_cost += f" in {source}" if of_cost else ""
    else:
        cost, of_cost = costs(table, settings, names.__getitem__)
    tell(f"{path}: {listed.account}{remark}{of_cost}")
    return kept, capacity, cost


def _own_costs(network: Network, kept: Integers, settings: Settings) -> CostColumn:
    """Those of the nodes. What a link costs is no server's cost."""
    return costs(network.nodes.take(kept), settings, lambda row: network.names[kept[row]])


def _has_capacity(table: Table, settings: Settings) -> bool:
    return settings.needs_capacity and table.may_have(roles.CAPACITY, settings.choices["capacity"])


def _own_capacities(network: Network, kept: Integers, settings: Settings) -> tuple[Any, str]:
    """Those that these nodes give, and from where."""
    if not settings.needs_capacity:
        return math.inf, ""
    nodes, choice = network.nodes.take(kept), settings.choices["capacity"]
    ranks = roles.candidates(nodes.header, roles.CAPACITY)
    if choice.is_made and (column := nodes.find(roles.CAPACITY, choice)) is not None:
        ranks = [[column]]
    own, used = first_given(nodes, ranks, lambda t, k: t.numbers(k, cells.CAPACITY), choice.option)
    if not used:
        raise missing_capacity(nodes.source)
    if lacking := [repr(network.names[k]) for k in kept[np.isnan(own)]]:
        raise InputError(
            f"{nodes.source} has no capacity for {listing(lacking)}; give each server one, "
            "of which inf means no limit, or give --capacity or --load"
        )
    return own, f", capacities from {nodes.called(*used)}"
