"""The ways that data takes, as lines for a map."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem
from edgealloc._model.site_roles import feeders_of, standby_servers
from edgealloc._views.extent import Extent

_DEGREES_A_STEP = 2  # along a great circle, so that it looks smooth


def feeding_routes(allocation: Allocation, links: Integers) -> dict[int, list[int]]:
    """For each server in use or on standby, its route from the nearest database."""
    needed = np.flatnonzero((allocation.load > 0) | standby_servers(allocation))
    feeders = dict(zip(needed.tolist(), feeders_of(allocation)[needed].tolist(), strict=True))
    return routes_from(feeders, allocation.problem, links)


def routes_from(feeders: dict[int, int], problem: Problem, links: Integers) -> dict[int, list[int]]:
    """For each of these servers, those on the way to it from its feeder, both ends included.

    Where the links do not account for the delay, as when it runs through a junction that is no
    server, the route is just its two ends.
    """
    routes = {server: [site, server] for server, site in feeders.items()}
    if not len(links):
        return routes
    from scipy.sparse import csgraph, csr_matrix

    delay = problem.server_delay
    tails, heads = np.unique(np.vstack([links, links[:, ::-1]]), axis=0).astype(np.int32).T
    # Only the least delay between a link's ends is known. A link that a detour beats thus ties
    # with that detour, and a power just above 1 breaks the tie for the shorter steps. A tie
    # remains only through a link of no delay, whose ends are as good as one place.
    graph = csr_matrix((delay[tails, heads] ** (1 + 1e-9), (tails, heads)), shape=delay.shape)
    for site in set(feeders.values()):
        [lengths], [before] = csgraph.dijkstra(graph, indices=[site], return_predecessors=True)
        for server in feeders:
            if feeders[server] == site and math.isclose(
                lengths[server], delay[site, server], rel_tol=1e-6
            ):
                backwards = [server, site] if server == site else [server]
                while backwards[-1] != site:  # the predecessors form a tree with that root
                    backwards.append(int(before[backwards[-1]]))
                routes[server] = backwards[::-1]
    return routes


def great_circle(start: Floats, end: Floats) -> Floats:
    """Points along the shortest way between two of (longitude, latitude).

    The longitudes run on from that of `start` without a jump, so they may pass 180.
    """
    if np.abs(end - start).max() <= _DEGREES_A_STEP:
        return np.array([start, end])
    lon, lat = np.radians([start, end]).T
    first, last = np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
    sideways = last - (first @ last) * first
    if (sine := np.linalg.norm(sideways)) < 1e-9:  # the same point, or antipodes: any way will do
        return np.array([start, (start[0] + (end[0] - start[0] + 180) % 360 - 180, end[1])])
    angle = math.atan2(sine, first @ last)
    angles = np.linspace(0, angle, 2 + int(math.degrees(angle) / _DEGREES_A_STEP))
    x, y, z = np.outer(first, np.cos(angles)) + np.outer(sideways / sine, np.sin(angles))
    points: Floats = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    points[0] = start
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return points


def in_view(line: Floats, box: Extent) -> list[Floats]:
    """The line on each turn of the earth that reaches the box: two, across a world's edge."""
    first = math.ceil((box.west - line[:, 0].max()) / 360)
    last = math.floor((box.east - line[:, 0].min()) / 360)
    return [line + np.array([360 * turn, 0]) for turn in range(first, last + 1)]


def paths(legs: Iterable[Iterable[Floats]], box: Extent) -> list[Floats]:
    """The great circles between pairs of points, as they are `in_view`."""
    return [line for leg in legs for line in in_view(great_circle(*leg), box)]


def joined(lines: Iterable[Floats]) -> Floats:
    """As one line with a NaN after each part, which is far quicker to draw than many."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([np.empty((0, 2)), *(part for line in lines for part in (line, gap))])
