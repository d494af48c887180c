"""GML, as the Topology Zoo, NetworkX, igraph, Gephi and yEd write it."""

from __future__ import annotations

import html
import re
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs.graph import Attributes, Graph, Link, gathered, number_or_text
from edgealloc.files._open.text import MAX_NESTING

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"#]+')


def parse_gml(text: str, path: PathLike) -> Graph:
    graphs = _lists(_tree(text, path), "graph", path)
    if len(graphs) != 1:
        raise InputError(f"{path} holds {len(graphs)} graphs, and a topology is one")
    top = graphs[0]
    if (directed := top.get("directed", 0)) not in (0, 1, "0", "1"):
        raise InputError(f"{path}: `directed` is {directed!r}, but must be 0 or 1")
    graph = Graph("GML", top)
    for node in _lists(top, "node", path):
        graph.nodes.append((node.pop("id", None), node))
    for link in _lists(top, "edge", path):
        ends = link.pop("source", None), link.pop("target", None)
        graph.links.append(Link(*ends, directed in (1, "1"), link))
    return graph


def _lists(parent: Attributes, key: str, path: PathLike) -> list[Attributes]:
    found = parent.pop(key, [])
    items = found if isinstance(found, list) else [found]
    if not all(isinstance(item, dict) for item in items):
        raise InputError(f"{path}: cannot read this as GML: `{key}` needs a list in brackets")
    return items


def _tree(text: str, path: PathLike) -> Attributes:
    """The keys and values, with a dict for each pair of brackets."""

    def fault(at: int, cause: str) -> InputError:
        line = text.count("\n", 0, at) + 1
        return InputError(f"{path}, line {line}: cannot read this as GML: {cause}")

    pairs: list[tuple[str, Any]] = []
    around: list[tuple[str, list[tuple[str, Any]]]] = []  # the lists that are still open
    tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
    for token in tokens:
        key = token[0]
        if key == "]" and around:
            inner = gathered(pairs)
            key, pairs = around.pop()
            pairs.append((key, inner))
            continue
        if not (key[0].isalpha() or key[0] == "_"):
            raise fault(token.start(), f"{key[:40]!r} stands where a key should")
        value = following[0] if (following := next(tokens, None)) else "]"
        if value == "]":
            raise fault(token.start(), f"{key[:40]!r} has no value")
        if value == "[":
            around.append((key, pairs))
            pairs = []
            if len(around) > MAX_NESTING:
                raise fault(
                    token.start(), f"lists are nested deeper than the limit of {MAX_NESTING}"
                )
        elif value[0] != '"':
            pairs.append((key, number_or_text(value)))
        elif value.count('"') == 2:
            pairs.append((key, _unquoted(value)))
        else:
            raise fault(token.start(), "a quotation mark is not closed")
    if around:
        raise fault(len(text), f"the list of {around[-1][0][:40]!r} is not closed")
    return gathered(pairs)


def _unquoted(value: str) -> str:
    # Only with its semicolon is an entity one: "R&regional" is a name.
    line = " ".join(part.strip() for part in value[1:-1].split("\n"))
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), line)
