"""The delays between servers, from their sites and links."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import positive_number
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.names import Names
from edgealloc._model.sites import Sites

_STEPS_AT_ONCE = 1 << 18  # of a search for paths, which SciPy does not let Ctrl-C interrupt


def checked_speed(km_per_ms: Any) -> float:
    if not 1e-100 < (speed := positive_number(km_per_ms, "km_per_ms")) < 1e100:
        raise InputError(f"km_per_ms is {km_per_ms}, which is no plausible speed")
    return speed


def paths_and_links(
    sites: Sites, servers: Names, links: Iterable[Any] | None, km_per_ms: float
) -> tuple[Floats, Integers]:
    """The delays between servers, and the links' ends."""
    direct = Coordinates(sites, sites, km_per_ms).rows(slice(None))
    if links is None:
        return direct, np.empty((0, 2), np.intp)
    from edgealloc._model.geography.links import as_links

    ends, delays, directed = as_links(links, servers, km_per_ms)
    delays = np.where(np.isnan(delays), direct[ends[:, 0], ends[:, 1]], delays)
    return shortest_paths(len(sites), ends, delays, directed), ends


def shortest_paths(nodes: int, ends: Integers, delays: Floats, directed: bool = False) -> Floats:
    """The least delay between each two nodes; of parallel links the quickest counts."""
    from scipy.sparse import csgraph, csr_matrix

    order = np.argsort(delays)
    order = order[np.unique(ends[order] @ [nodes, 1], return_index=True)[1]]
    order = order[delays[order] < np.inf]
    tails, heads = ends[order].astype(np.int32).T
    graph = csr_matrix(
        (delays[order], (tails, heads)), shape=(nodes, nodes)
    )  # a stored 0 is a link
    paths = np.empty((nodes, nodes))
    step = 1 + _STEPS_AT_ONCE // (nodes + len(order) + 1)
    for first in range(0, nodes, step):
        done = min(first + step, nodes)
        new = slice(first, done)
        paths[new] = csgraph.dijkstra(graph, directed=directed, indices=np.arange(first, done))
        if not directed:  # the two ways add the same links in opposite orders, and may round apart
            paths[new, :done] = np.minimum(paths[new, :done], paths[:done, new].T)
            paths[:done, new] = paths[new, :done].T
    return paths
