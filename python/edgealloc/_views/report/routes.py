"""The way from its database to each server, over the links of the backbone."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from edgealloc._base.types import Integers
from edgealloc._views.report.facts import Facts

_TIE = 1e-9  # of a link's delay, at most


class Routes:
    def __init__(self, facts: Facts, links: Integers) -> None:
        self._is_database, self._before = facts.is_database, facts.feeders
        if len(links):
            from scipy.sparse import csr_matrix
            from scipy.sparse.csgraph import dijkstra

            # A link weighs what the shortest path between its ends does. One that is slower than
            # that path would tie with it, so a slight toll makes one long link lose to several.
            delays = facts.problem.server_delay
            a, b = np.unique(links, axis=0).T.astype(np.int32)
            weights = delays[a, b] + _TIE * delays[a, b] ** 2 / (delays[a, b].max() or 1)
            _, self._before, _ = dijkstra(
                csr_matrix((weights, (a, b)), shape=delays.shape),
                directed=False,
                indices=facts.allocation.databases,
                return_predecessors=True,
                min_only=True,
            )

    def hops(self, servers: Iterable[int]) -> Integers:
        """The pairs of servers on the routes to these, each once."""
        found: dict[int, int] = {}
        for server in servers:
            # Each step is to a server not yet found, and a negative one is the end of the way.
            while server not in found and not self._is_database[server]:
                if (before := int(self._before[server])) < 0:
                    break
                found[server], server = before, before
        return np.array(list(found.items()), np.intp).reshape(-1, 2)
