"""GraphML, with the labels of yEd."""

from __future__ import annotations

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs.graph import Attributes, Graph, Link, gathered, number_or_text
from edgealloc.files._open.markup import parse_xml


def parse_graphml(text: str, path: PathLike) -> Graph:
    root = parse_xml(text, path, "GraphML")
    if len(tops := root.findall("graph")) != 1:
        raise InputError(f"{path} holds {len(tops)} graphs, and a topology is one")
    if root.find(".//hyperedge") is not None:
        raise InputError(f"{path} has a hyperedge; give it as a node with links")
    of_graph, of_node, of_link = (_Keys(root, kind, path) for kind in ("graph", "node", "edge"))
    graph = Graph(
        "GraphML",
        of_graph.read(tops[0])
        | {"node_default": of_node.defaults, "edge_default": of_link.defaults},
    )
    for part in tops[0].iter("graph"):  # a node may hold a graph
        directed = part.get("edgedefault", tops[0].get("edgedefault")) == "directed"
        for link in part.findall("edge"):
            one_way = link.get("directed", "true" if directed else "false") in ("true", "1")
            ends = link.get("source"), link.get("target")
            graph.links.append(Link(*ends, one_way, of_link.read(link)))
    linked = {end for link in graph.links for end in (link.source, link.target)}
    for node in tops[0].iter("node"):
        if "yfiles.foldertype" not in node.attrib or node.get("id") in linked:  # else only a frame
            graph.nodes.append((node.get("id"), _drawn(node) | of_node.read(node)))
    return graph


def _drawn(node: Element) -> Attributes:
    """The label that yEd shows, and the place where it draws the node."""
    found: Attributes = {}
    if label := (node.findtext("data/*/NodeLabel") or "").strip():
        found["label"] = label
    if (box := node.find("data/*/Geometry")) is not None:
        found["graphics"] = box.attrib
    return found


class _Key(NamedTuple):
    name: str
    is_number: bool = False

    def value(self, element: Element | None) -> Any:
        """None if there is none, as in the markup that a drawing program keeps there."""
        text = "" if element is None else (element.text or "").strip()
        return (number_or_text(text) if self.is_number else text) if text else None


class _Keys:
    """The attributes that are declared for one kind of element."""

    def __init__(self, root: Element, kind: str, path: PathLike) -> None:
        self.by_id: dict[str, _Key] = {}
        self.defaults: Attributes = {}
        # A key of this kind comes after those for all, so that its default wins.
        for domain in "all", kind:
            for element in (key for key in root.findall("key") if key.get("for", "all") == domain):
                ident = element.get("id", "")
                key = _Key(
                    element.get("attr.name", ident),
                    element.get("attr.type") in ("int", "integer", "long", "float", "double"),
                )
                if (other := self.by_id.setdefault(ident, key)).name != key.name:
                    raise InputError(
                        f"{path}: the key {ident!r} is both {other.name!r} and {key.name!r}"
                    )
                if (default := key.value(element.find("default"))) is not None:
                    self.defaults[key.name] = default

    def read(self, element: Element) -> Attributes:
        pairs = []
        for data in element.findall("data"):
            key = self.by_id.get(ident := data.get("key", ""), _Key(ident))
            if (value := key.value(data)) is not None:
                pairs.append((key.name, value))
        return gathered(list(dict.fromkeys(pairs)))
