"""Node-link JSON, as NetworkX, TopoHub and D3 write it."""

from __future__ import annotations

from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._tables.column import as_text
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs.graph import Attributes, Graph, Link

_WRAPPERS = ("data", "attributes", "properties")  # where some programs keep an item's attributes


def is_node_link(data: Any) -> bool:
    return isinstance(data, dict) and "nodes" in data and bool(data.keys() & {"edges", "links"})


def parse_node_link(data: Attributes, path: PathLike) -> Graph:
    if data.get("edges") and data.get("links"):
        raise InputError(f"{path} has both edges and links; keep one of them")
    if (directed := data.get("directed") or False) not in (True, False):
        raise InputError(f"{path}: `directed` is {directed!r}, but must be true or false")
    nodes = _items(data, "nodes", path)
    links = _items(data, "links" if data.get("links") or "edges" not in data else "edges", path)
    ids = [node.pop("id", k) for k, node in enumerate(nodes)]
    ends = []
    for link in links:
        for key in ("source", "target") if "source" in link else ("from", "to"):
            end = link.pop(key, None)
            # D3 puts the node itself in place of its id.
            ends.append(end.get("id", end.get("index")) if isinstance(end, dict) else end)
    ends = _as_ids(ends, ids, nodes, path)
    return Graph(
        "node-link JSON",
        data["graph"] if isinstance(data.get("graph"), dict) else {},
        list(zip(ids, nodes, strict=True)),
        [Link(ends[2 * k], ends[2 * k + 1], bool(directed), link) for k, link in enumerate(links)],
    )


def _items(data: Attributes, key: str, path: PathLike) -> list[Attributes]:
    items = data[key]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{path}: in node-link JSON, `{key}` is a list of objects")
    for wrapper in _WRAPPERS:
        items = [
            item.pop(wrapper) | item if isinstance(item.get(wrapper), dict) else item
            for item in items
        ]
    return list(items)


def _as_ids(ends: list[Any], ids: list[Any], nodes: list[Attributes], path: PathLike) -> list[Any]:
    """The links' ends, which old NetworkX and D3 give as places in the list of nodes."""
    known = set(map(as_text, ids))
    are_ids = known.issuperset(map(as_text, ends))
    if all(type(end) is int and 0 <= end < len(ids) for end in ends):
        by_place = [ids[end] for end in ends]
        if known.isdisjoint(map(as_text, ends)):
            return by_place
        # Numbers that are the very ids need no other reading; those that only look like them do.
        is_plain = are_ids and not any(isinstance(ident, str) for ident in ids)
        if not is_plain and list(map(as_text, by_place)) != list(map(as_text, ends)):
            raise InputError(
                f"{path}: the links' ends may be ids or places in the list of nodes; "
                "write each just as its node's id is written"
            )
    names = [as_text(node.get("name")) for node in nodes]
    if known.isdisjoint(map(as_text, ends)) and len(set(names)) == len(names):
        by_name = dict(zip(names, ids, strict=True))
        return [by_name.get(end, end) if isinstance(end, str) else end for end in ends]
    return ends
