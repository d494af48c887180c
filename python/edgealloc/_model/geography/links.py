"""Links between servers, from pairs, a frame, or a NetworkX graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, listed
from edgealloc._base.numbers import delay_fault
from edgealloc._base.types import Floats, Integers
from edgealloc._model.labels import positions_in
from edgealloc._model.names import Names, integers
from edgealloc._tables import roles
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import matched
from edgealloc._tables.links import Measures, link_delays, link_ends, link_measures
from edgealloc._tables.records import from_records, table_of, with_pair_as_columns
from edgealloc._tables.table import Table


class Links(NamedTuple):
    ends: Integers
    delays: Floats  # NaN for a great circle
    directed: bool = False


def as_links(links: Any, servers: Names, km_per_ms: float) -> Links:
    if isinstance(links, Links):
        return links
    links = with_pair_as_columns(collected(links))
    if hasattr(links, "is_directed"):
        return _from_edges(list(links.edges(data=True)), servers, km_per_ms, links.is_directed())
    if type(links).__name__.endswith("EdgeView"):  # a graph's `edges`
        directed = type(links).__name__.startswith(("Out", "In"))
        return _from_edges(list(links.data()), servers, km_per_ms, directed)
    if isinstance(links, Mapping) and not _are_columns(links):
        links = [
            (*ends, delay) if isinstance(ends, tuple) else ends for ends, delay in links.items()
        ]
    if (table := table_of(links, "links")) is not None:
        return _from_table(table, servers, km_per_ms)
    if not isinstance(links, Iterable):
        raise InputError(f"links is {links!r}; it must be a sequence of pairs of servers")

    rows = [_parts(link, k) for k, link in enumerate(links)]
    attribute = getattr(links, "_data", "") if type(links).__name__.endswith("DataView") else ""
    if roles.fits([attribute], roles.LENGTH):  # as from graph.edges(data="km")
        rows = [[tail, head, {attribute: length}] for tail, head, length in rows]
    if rows and all(isinstance(row[2], Mapping) for row in rows):
        directed = type(links).__name__.startswith(("OutEdge", "InEdge", "OutMulti", "InMulti"))
        return _from_edges(rows, servers, km_per_ms, directed)
    for k, (_, _, delay) in enumerate(rows):
        if delay is not None and (fault := delay_fault(delay)):
            raise InputError(f"the delay of links[{k}] {fault}")
    ends = _positions([end for row in rows for end in row[:2]], servers)
    return Links(ends, np.array([np.nan if row[2] is None else float(row[2]) for row in rows]))


def _are_columns(links: Mapping[Any, Any]) -> bool:
    """Unlike a mapping from pairs to delays, or from each node to its neighbours."""
    keys = [key for key in links if isinstance(key, str)]
    if not all(roles.fits(keys, role) for role in (roles.SOURCE, roles.TARGET)):
        return False
    if len({np.size(column) for column in links.values()}) > 1:
        raise InputError("links has columns of different lengths")
    return True


def _parts(link: Any, k: int) -> list[Any]:
    parts = list(link) if isinstance(link, Iterable) and not isinstance(link, str) else []
    if len(parts) == 4 and isinstance(parts[3], Mapping):  # with a multigraph's key
        del parts[2]
    if len(parts) not in (2, 3):
        raise InputError(f"links[{k}] is {link!r}; a link is two servers and maybe a delay")
    return parts if len(parts) == 3 else [*parts, None]


def _positions(ends: list[Any], servers: Names, may_be_ids: bool = False) -> Integers:
    """The two ends of each link, which follow each other in the list."""
    if may_be_ids and (ids := integers(ends)) is not None:
        ends = positions_in(None, ids, servers, "links").tolist()
    found = np.full(len(ends), -1)
    if servers.labels is not None:
        found = servers.find([end if isinstance(end, str) else "\0" for end in ends], matched)
    for k in np.flatnonzero(found < 0).tolist():
        found[k] = servers.position(ends[k], f"links[{k // 2}]")
    return found.reshape(-1, 2)


def _from_table(table: Table, servers: Names, km_per_ms: float) -> Links:
    ends = link_ends(table, list(servers.known))
    measures, others = link_measures(table, ends), sorted(set(range(table.width)) - set(ends))
    unknown = [
        k for k in others if not roles.fits([table.heading(k)], roles.ROW_ID, roles.CAPACITY)
    ]
    if measures == (None, None) and unknown:
        verdict = "so links are great circles"
        if table.width == 3 and table.unit(unknown[0]) not in roles.KILOMETRES:  # as in a tuple
            measures = Measures(unknown[0], None)
            verdict = f"so {table.called(*unknown)} is the delay"
        warn(f"links: no column is headed delay or length, {verdict}")
    tails, heads = (listed(table.columns[k].given) for k in ends)
    in_turn = [end for pair in zip(tails, heads, strict=True) for end in pair]
    pairs = _positions(in_turn, servers, may_be_ids=True)
    return Links(pairs, link_delays(table, measures, km_per_ms))


def _from_edges(edges: list[Any], servers: Names, km_per_ms: float, directed: bool) -> Links:
    """Triples of two nodes and a mapping of attributes."""
    table = from_records([attributes for _, _, attributes in edges], "links", "link")
    measures = link_measures(table)
    if measures == (None, None) and "weight" in (table.headings or ()):
        warn(
            "links: no attribute is called delay or length, so links are great circles; "
            "if the weights are delays, pass graph.edges(data='weight')"
        )
    pairs = _positions([end for edge in edges for end in edge[:2]], servers, may_be_ids=True)
    return Links(pairs, link_delays(table, measures, km_per_ms), directed)
