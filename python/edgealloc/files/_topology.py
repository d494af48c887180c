"""Networks in GML, GraphML or node-link JSON."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import shortest_paths
from edgealloc._model.names import refuse_repeats
from edgealloc._model.sites import Sites, check_degrees
from edgealloc._tables import cells as _cells
from edgealloc._tables import roles as _columns
from edgealloc._tables.column import Column, as_text
from edgealloc.files._open.access import PathLike, parsing, read_bytes, warn
from edgealloc.files._open.text import check_nesting, parse_json, to_utf8

MAX_TOPOLOGY_BYTES = 256 << 20


class Topology(NamedTuple):
    """The nodes that have coordinates."""

    sites: Sites
    delays: Floats
    links: Integers
    capacity: Floats  # NaN where a node gives none


def read_topology(path: PathLike, km_per_ms: float) -> Topology:
    graph = _parse(to_utf8(read_bytes(path, MAX_TOPOLOGY_BYTES), path), path)
    if len(graph) > _core.MAX_SERVERS:
        raise InputError(f"{path} has {len(graph):,} nodes; the limit is {_core.MAX_SERVERS:,}")
    nodes = [{**data, **_position(data)} for _, data in graph.nodes(data=True)]
    names = _names(list(graph), nodes, path)

    def node(k: int) -> str:
        return f"{path}, node {names[k]!r}"

    lat = _attribute(nodes, _columns.LATITUDE, _cells.DEGREES, node)
    lon = _attribute(nodes, _columns.LONGITUDE, _cells.DEGREES, node)
    placed = ~np.isnan(lat + lon)
    if not placed.any():
        raise InputError(f"{path}: no node has a latitude and longitude, or a pos")
    lat, lon = np.where(placed, lat, 0), np.where(placed, lon, 0)
    check_degrees(lat, lon, node)

    index = {key: k for k, key in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = np.array([(index[a], index[b]) for a, b, _ in edges], np.intp).reshape(-1, 2)

    def link(k: int) -> str:
        return f"{path}, link from {names[ends[k, 0]]!r} to {names[ends[k, 1]]!r}"

    given = [data for _, _, data in edges]
    delays = _attribute(given, _columns.DELAY, _cells.DELAY, link)
    lengths = _attribute(given, _columns.LENGTH, _cells.LENGTH, link)
    unused = {key for data in given for key in data if re.search("(?i)delay|latency", str(key))}
    if unused and np.isnan(delays).all():
        warn(
            f"{path}: no use is made of {listing(sorted(map(repr, unused)))}; "
            "a link's delay is `delay`, in ms"
        )
    tails = Sites(lat=lat[ends[:, 0]], lon=lon[ends[:, 0]])
    circles = Coordinates(tails, Sites(lat=lat, lon=lon), km_per_ms).assigned(ends[:, 1])
    for fallback in lengths / km_per_ms, np.where(placed[ends].all(axis=1), circles, np.nan):
        delays = np.where(np.isnan(delays), fallback, delays)
    known = ~np.isnan(delays)
    if unplaced := ", ".join(repr(names[k]) for k in np.flatnonzero(~placed)):
        warn(
            f"{path}: no coordinates for {unplaced}. "
            "Such nodes are not servers, but paths may pass through them over links that give a "
            f"delay or length; left out for giving neither: {counted(int((~known).sum()), 'link')}"
        )
    if graph.is_directed() and any(not graph.has_edge(b, a) for a, b, _ in edges):
        warn(f"{path}: the graph is directed, so a link without its reverse goes one way only")

    paths = shortest_paths(len(nodes), ends[known], delays[known], graph.is_directed())
    return Topology(
        Sites(lat=lat[placed], lon=lon[placed], names=[names[k] for k in np.flatnonzero(placed)]),
        paths[np.ix_(placed, placed)],
        (np.cumsum(placed) - 1)[ends[placed[ends].all(axis=1)]],
        _attribute(nodes, _columns.CAPACITY, _cells.CAPACITY, node)[placed],
    )


def _parse(text: bytes, path: PathLike) -> Any:
    with needs_extra("files", "reading a topology"):
        import networkx as nx

    if text.lstrip().startswith(b"<"):
        if b"<!ENTITY" in text:
            raise InputError(f"{path}: XML entities are not supported")
        with parsing(path, "GraphML"):
            # The text is decoded already, whatever encoding it declares.
            bare = re.sub(r"^\s*<\?xml[^>]*>", "", text.decode())
            return nx.parse_graphml(bare, force_multigraph=True)
    if text.lstrip().startswith((b"{", b"[")):
        data = parse_json(text, path)
        if not (isinstance(data, dict) and "nodes" in data and data.keys() & {"edges", "links"}):
            raise InputError(f"{path}: node-link JSON needs nodes, and edges or links")
        key = "edges" if "edges" in data else "links"
        with parsing(path, "node-link JSON"):
            ids = [node.get("id", k) for k, node in enumerate(data["nodes"])]
            refuse_repeats([repr(node) for node in ids], f"{path}: the list of nodes")
            graph = nx.node_link_graph({**data, "multigraph": True}, edges=key)
        if strays := list(graph)[len(ids) :]:
            raise InputError(
                f"{path}: links end at {listing(map(repr, strays))}, not among the nodes"
            )
        return graph
    check_nesting(text, path)
    with parsing(path, "GML"):
        # Many files have parallel links without saying so.
        declared = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text.decode(), count=1)
        return nx.parse_gml(declared, label="id")


def _position(node: Mapping[str, Any]) -> dict[str, Any]:
    """The coordinates in a `pos`, which has the longitude first, if the node has no others."""
    pos = node.get("pos")
    if isinstance(pos, str):
        pos = re.findall(r"[^\s,()\[\]]+", pos)
    if (
        not isinstance(pos, list | tuple)
        or len(pos) < 2
        or _columns.fits([key for key in node if key != "y"], _columns.LATITUDE)
    ):
        return {}
    return {"lon": pos[0], "lat": pos[1]}


def _names(ids: list[Any], nodes: list[dict[str, Any]], path: PathLike) -> list[str]:
    """Each node's name or label, with its id added where that is needed to tell it apart."""
    labels = [
        as_text(
            next(
                (node[k] for k in ("name", "label", "Name", "Label") if node.get(k, "") != ""), key
            )
        ).strip()
        for key, node in zip(ids, nodes, strict=True)
    ]
    times = Counter(labels)
    names = [
        f"{n} ({as_text(key)})" if times[n] > 1 else n for n, key in zip(labels, ids, strict=True)
    ]
    refuse_repeats(names, f"{path}: the list of nodes")
    return names


def _attribute(
    items: Sequence[Mapping[str, Any]],
    role: _columns.Role,
    quantity: _cells.Quantity,
    place: Callable[[int], str],
) -> Floats:
    """Each item's value for the attribute that fits the role best, or NaN."""
    keys = list(dict.fromkeys(key for item in items for key in item))
    fitting = [keys[k] for rank in _columns.candidates(keys, role) for k in rank]
    values = (
        next((item[key] for key in fitting if item.get(key) is not None), None) for item in items
    )
    cells = pl.Series([as_text(value).strip() for value in values], dtype=pl.String)
    return _cells.numbers(
        [Column(cells)], quantity, lambda k, cause: InputError(f"{place(k)}: {cells[k]!r} {cause}")
    )
