"""The delays between servers, from their sites and links."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, columns, is_frame, listed
from edgealloc._base.numbers import delay_fault, positive_number
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.labels import positions_in
from edgealloc._model.names import Names, integers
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
    ends, delays = [], []
    for k, link in enumerate(_link_rows(collected(links), servers)):
        if (
            isinstance(link, str)
            or not isinstance(link, Iterable)
            or len(parts := list(link)) not in (2, 3)
        ):
            raise InputError(f"links[{k}] is {link!r}; a link is two servers and maybe a delay")
        pair = tuple(servers.position(end, f"links[{k}]") for end in parts[:2])
        delay = direct[pair] if len(parts) == 2 or parts[2] is None else parts[2]
        if fault := delay_fault(delay):
            raise InputError(f"the delay of links[{k}] {fault}")
        ends.append(pair)
        delays.append(float(delay))
    pairs = np.array(ends, np.intp).reshape(-1, 2)
    return shortest_paths(len(sites), pairs, np.array(delays)), pairs


def _link_rows(links: Any, servers: Names) -> Iterable[Any]:
    rows: Iterable[Any]
    if is_frame(links):
        cells = [listed(column) for column in columns(links)]
        if len(cells) > 1 and (ends := integers(cells[0] + cells[1])) is not None:
            cells[:2] = positions_in(None, ends, servers, "links").reshape(2, -1).tolist()
        rows = zip(*cells, strict=True)
    elif isinstance(links, Mapping):
        rows = (
            (*pair, delay) if isinstance(pair, tuple) else pair for pair, delay in links.items()
        )
    elif isinstance(links, Iterable):
        rows = links
    else:
        raise InputError(f"links is {links!r}; it must be a sequence of pairs of servers")
    return rows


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
