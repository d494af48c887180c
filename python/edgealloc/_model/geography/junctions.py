"""Paths through nodes whose positions are not known."""

from __future__ import annotations

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import shortest_paths
from edgealloc._model.sites import Sites

MAX_BYPASSES = 1_000_000


def components(nodes: int, ends: Integers) -> Integers:
    """A number for each node, shared by those that links join in either direction."""
    from scipy.sparse import csgraph, csr_matrix

    tails, heads = ends.astype(np.int32).T
    graph = csr_matrix((np.ones(len(ends)), (tails, heads)), shape=(nodes, nodes))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], np.intp)


def bypasses(
    sites: Sites, located: Flags, ends: Integers, delays: Floats, km_per_ms: float, source: str
) -> tuple[Integers, Floats]:
    """One-way links that stand for the paths through junctions, the nodes not `located`.

    `ends` are one-way links, and a delay is NaN only beside a junction. Wherever the junctions lie,
    a path through them is no shorter than the great circle between its ends, nor than the sum of
    the delays that it does give. So it counts as the greater of these.
    """
    cluster = components(len(sites), ends[~located[ends].any(axis=1)])
    # The cluster of a link's junction. One between located nodes gets that of no junction.
    owner = cluster[np.where(located[ends[:, 0]], ends[:, 1], ends[:, 0])]
    found, least, pairs = [np.empty((0, 2), np.intp)], [np.empty(0)], 0
    for which in np.unique(owner[np.isnan(delays)]):
        nodes, inner = np.unique(ends[owner == which], return_inverse=True)
        inner, rim = inner.reshape(-1, 2), np.flatnonzero(located[nodes])
        if (pairs := pairs + len(rim) ** 2) > MAX_BYPASSES:
            raise InputError(
                f"{source}: nodes without coordinates join more than the limit of "
                f"{MAX_BYPASSES:,} pairs; give them coordinates, or their links delays"
            )
        if len(rim) < 2:
            continue
        # A link arrives at a copy of a located node, which no link leaves: a path ends there.
        arrival = np.arange(len(nodes))
        arrival[rim] = len(nodes) + np.arange(len(rim))
        inner[:, 1] = arrival[inner[:, 1]]
        given = np.nan_to_num(delays[owner == which], posinf=np.inf)
        sums = shortest_paths(len(nodes) + len(rim), inner, given, True)[rim, len(nodes) :]
        around = Sites(lat=sites.lat[nodes[rim]], lon=sites.lon[nodes[rim]])
        bounds = np.maximum(sums, Coordinates(around, around, km_per_ms).rows(slice(None)))
        np.fill_diagonal(bounds, np.inf)
        found.append(nodes[rim][np.argwhere(bounds < np.inf)])
        least.append(bounds[bounds < np.inf])
    return np.concatenate(found), np.concatenate(least)
