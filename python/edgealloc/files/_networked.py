"""Putting a problem together from a topology."""

import math
from typing import Any

import numpy as np

from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc._tables.labels import positions
from edgealloc.files._choices import Settings
from edgealloc.files._lists import listed_servers, missing_capacity
from edgealloc.files._open.access import PathLike
from edgealloc.files._sites import read_terminals
from edgealloc.files._topology import read_topology


def from_topology(
    terminals: PathLike, topology: PathLike, servers: PathLike | None, settings: Settings
) -> Problem:
    sites, delays, links, found = read_topology(topology, settings.km_per_ms)
    nodes = names = list(sites.names or ())
    capacity: Any = math.inf
    if servers is not None:
        names, capacity = listed_servers(servers, nodes, topology, settings)
    elif settings.needs_capacity and np.isnan(capacity := found).any():
        raise missing_capacity(topology)
    kept, links = positions(names, nodes), positions(nodes, names)[links]
    problem = Problem.from_coordinates(
        read_terminals(terminals, settings),
        Sites(lat=sites.lat[kept], lon=sites.lon[kept], names=names),
        capacity,
        km_per_ms=settings.km_per_ms,
    )
    problem.terminal_delay.links = links[(links >= 0).all(axis=1)]
    return problem._with_backbone(delays[np.ix_(kept, kept)])
