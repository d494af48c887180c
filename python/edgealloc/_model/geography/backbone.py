"""The delays between servers, from their sites and links."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import positive_number
from edgealloc._base.types import Floats, Integers, frozen
from edgealloc._model.delays.backbones import Backbone, require_few
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.sites import Sites

if TYPE_CHECKING:
    from edgealloc._model.geography.links import Links

_STEPS_AT_ONCE = 1 << 18  # of a search for paths, which SciPy does not let Ctrl-C interrupt


def checked_speed(km_per_ms: Any) -> float:
    if not 1e-100 < (speed := positive_number(km_per_ms, "km_per_ms")) < 1e100:
        raise InputError(f"km_per_ms is {km_per_ms}, which is no plausible speed")
    return speed


class Computed(Backbone):
    """Great circles, or the shortest paths over `links`. The matrix is kept once it is built."""

    def __init__(self, servers: Sites, km_per_ms: float, links: Links | None) -> None:
        self._direct = Coordinates(servers, servers, km_per_ms)
        self._links = links
        self._matrix: Floats | None = None

    @property
    def matrix(self) -> Floats:
        return self.build()

    def build(self) -> Floats:
        if self._matrix is None:
            require_few(len(self._direct))
            delays = self._direct.rows(slice(None))
            if self._links is not None:
                ends, given, directed = self._links
                lengths = np.where(np.isnan(given), delays[ends[:, 0], ends[:, 1]], given)
                delays = shortest_paths(len(delays), ends, lengths, directed)
            self._matrix = frozen(delays)
        return self._matrix

    def rows(self, sites: Any) -> Floats:
        # A path is the lesser of its two ways, so over links a row depends on all the others.
        if self._matrix is not None or self._links is not None:
            return super().rows(sites)
        return self._direct.rows(np.arange(len(self._direct))[sites])

    def paths(self, sites: Any, servers: Any) -> Floats:
        if self._links is not None:
            return super().paths(sites, servers)
        return self.rows(servers)[:, sites].T  # a great circle is the same both ways


def shortest_paths(nodes: int, ends: Integers, delays: Floats, directed: bool = False) -> Floats:
    """The least delay between each two nodes; of parallel links the quickest counts."""
    from scipy.sparse import csgraph, csr_matrix

    order = np.argsort(delays)
    order = order[np.unique(ends[order] @ [nodes, 1], return_index=True)[1]]
    order = order[delays[order] < np.inf]
    tails, heads = ends[order].astype(np.int32).T
    # A stored 0 is a link.
    graph = csr_matrix((delays[order], (tails, heads)), shape=(nodes, nodes))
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
