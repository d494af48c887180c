"""A file that holds a network, as a table of nodes and a table of links."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Integers
from edgealloc._base.wording import listing
from edgealloc._model.names import refuse_repeats
from edgealloc._tables import labels, roles
from edgealloc._tables.column import as_text
from edgealloc._tables.links import headed_ends, link_ends
from edgealloc._tables.records import from_records
from edgealloc._tables.site_names import told_apart
from edgealloc._tables.table import Table
from edgealloc.files._choices import Settings
from edgealloc.files._links import table_of_links
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs import parse_graph
from edgealloc.files._open.graphs.graph import Attributes, Graph
from edgealloc.files._open.source import Source
from edgealloc.files._open.tables import open_table

EDGE_LIST = "edge list"
POS = "pos[0]", "pos[1]"


class Network(NamedTuple):
    nodes: Table
    links: Table
    format: str
    names: list[str]  # the nodes', distinct
    ends: Integers  # each link's two nodes
    one_way: Flags
    axes: Any = None  # what is known of x and y: "degrees", "pixels" or their crs
    end_columns: tuple[int, int] = (0, 1)

    @property
    def directed(self) -> bool:
        return bool(self.one_way.any())


def open_network(source: Source, settings: Settings) -> Network:
    """A file in no format for graphs is a table of links."""
    if (graph := parse_graph(source)) is not None:
        return _from_graph(graph, source.path)
    return _from_edge_list(source, settings)


def _from_edge_list(source: Source, settings: Settings) -> Network:
    path, choices = source.path, settings.choices
    links = table_of_links(open_table(source, settings), settings)
    if not len(links):
        raise InputError(f"{path}: there are no links")
    headings = links.header
    are_sites = roles.fits_each(headings, roles.LATITUDE, roles.LONGITUDE)
    if are_sites and headed_ends(links, choices["source"], choices["target"]) is None:
        raise InputError(f"{path} has sites, not links; give it as --servers, perhaps with --links")
    if len(headings) == len(links) + 1 > 2 and headings[1:] == links.columns[0].strings():
        raise InputError(f"{path} is a matrix, not a list of links; give delays as --delay")
    if links.headings is None and 2 < links.width == len(links):
        diagonal = (
            column.take(slice(k, k + 1)).strings()[0] for k, column in enumerate(links.columns)
        )
        if all(re.fullmatch(r"[0.]*", cell) for cell in diagonal):
            raise InputError(
                f"{path} looks like a matrix of delays; give it as --delay, "
                "or if it lists links, add a header such as from,to,delay"
            )
    columns = link_ends(links, None, choices["source"], choices["target"])
    names, ends = _nodes_of(links, columns)
    has_reverse = np.isin(ends @ [1, len(names)], ends @ [len(names), 1])
    nodes = _table([{"name": name} for name in names], path, "node", list(map(repr, names)))
    # Only a list that gives every link twice can mean a direction by each line.
    one_way = np.full(len(links), has_reverse.all())
    return Network(nodes, links, EDGE_LIST, names, ends, one_way, end_columns=columns)


def _nodes_of(links: Table, columns: tuple[int, int]) -> tuple[list[str], Integers]:
    """The names as they first appear, and each link's ends. Spellings of one name are one node."""
    (tails, of_tails), (heads, of_heads) = (links.coded(k, "node") for k in columns)
    given = [text for a, b in zip(tails, heads, strict=True) for text in (of_tails[a], of_heads[b])]
    if slips := labels.later_spellings(given):
        merged = [slips.get(text, text) for text in given]
        joined = zip(given[::2], given[1::2], merged[::2], merged[1::2], strict=True)
        are_distinct = any(a != b and tail == head for a, b, tail, head in joined)
        labels.warn_of_spellings(
            links.source, slips, "a link joins two such" if are_distinct else ""
        )
        given = given if are_distinct else merged
    names = list(dict.fromkeys(given))
    return names, labels.positions(given, names).reshape(-1, 2)


def _from_graph(graph: Graph, path: PathLike) -> Network:
    ids = [as_text(ident) for ident, _ in graph.nodes]
    if not ids:
        raise InputError(f"{path}: there are no nodes")
    if "" in ids:
        raise InputError(f"{path}: node {ids.index('') + 1} has no id")
    refuse_repeats(ids, f"{path}: the list of nodes")
    given = [as_text(end) for link in graph.links for end in (link.source, link.target)]
    if "" in given:
        raise InputError(f"{path}: link {given.index('') // 2 + 1} lacks a source or a target")
    ends = labels.positions(given, ids).reshape(-1, 2)
    if strays := dict.fromkeys(repr(given[k]) for k in np.flatnonzero(ends < 0)):
        raise InputError(f"{path}: links end at {listing(strays)}, not among the nodes")

    nodes = [
        {"id": ident} | _with_pos(_completed(node, graph, "node_default"))
        for ident, node in graph.nodes
    ]
    links = [
        {"source": link.source, "target": link.target}
        | _completed(link.attributes, graph, "edge_default")
        for link in graph.links
    ]
    names = distinct_names([_name(node) for node in nodes], ids, path)
    of_links = _table(links, path, "link", [f"from {names[a]!r} to {names[b]!r}" for a, b in ends])
    return Network(
        _table(nodes, path, "node", list(map(repr, names))),
        replace(of_links, units=_units(graph, of_links)),
        graph.format,
        names,
        ends,
        np.array([link.one_way for link in graph.links], bool),
        graph.axes or _crs(graph),
    )


def distinct_names(given: list[str], ids: list[str], path: object) -> list[str]:
    """The names of nodes, which their ids tell apart."""
    names = told_apart(given, ids)
    refuse_repeats(names, f"{path}: the list of nodes")
    return names


def _name(node: Attributes) -> str:
    names = (as_text(node.get(key)).strip() for key in ("name", "label", "Name", "Label"))
    return next(filter(None, names), "")


def _completed(item: Attributes, graph: Graph, key: str) -> Attributes:
    """With GraphML's defaults, which NetworkX carries into other formats under the same key."""
    defaults = graph.attributes.get(key)
    return defaults | item if isinstance(defaults, dict) else item


def _with_pos(node: Attributes) -> Attributes:
    """With a column for each axis of a `pos`."""
    pos = node.get("pos")
    if isinstance(pos, str):
        pos = re.findall(r"[^\s,()\[\]]+", pos)
    if not isinstance(pos, list) or len(pos) < 2:
        return node
    others = {key: value for key, value in node.items() if key != "pos"}
    return others | dict(zip(POS, pos, strict=False))


def _table(items: list[Attributes], path: PathLike, noun: str, places: list[str]) -> Table:
    """Messages name a node or a link by what it is, as these formats have no rows."""
    lines: Any = np.array(places, object)
    return replace(from_records(items, path, noun), lines=lines)


def _units(graph: Graph, links: Table) -> dict[int, str]:
    """Those that the graph states for all its links, as FNSS does. OSMnx measures in metres."""
    stated, headings = graph.attributes, links.header
    is_osm = "osmid" in headings or "osmnx" in as_text(stated.get("created_with")).lower()
    units = {
        roles.DELAY: stated.get("delay_unit"),
        roles.LENGTH: stated.get("distance_unit", "m" if is_osm else None),
    }
    return {
        k: as_text(unit)
        for role, unit in units.items()
        for k, heading in enumerate(headings)
        if unit and roles.fits([heading], role) and not roles.unit_in(heading)
    }


def _crs(graph: Graph) -> str | None:
    """Only a code is taken from a file: a definition could name other files."""
    crs = as_text(graph.attributes.get("crs"))
    if re.search(r"(?i)epsg:+4326\b|crs84|\+proj=longlat", crs):
        return "degrees"
    return code[0] if (code := re.search(r"(?i)epsg:\d{4,6}\b", crs)) else None
