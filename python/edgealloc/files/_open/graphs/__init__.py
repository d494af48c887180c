"""Networks in GML, GraphML, node-link JSON and SNDlib's formats."""

from __future__ import annotations

import re

from edgealloc._base.errors import InputError
from edgealloc.files._open.graphs.gml import parse_gml
from edgealloc.files._open.graphs.graph import Graph
from edgealloc.files._open.graphs.graphml import parse_graphml
from edgealloc.files._open.graphs.node_link import is_node_link, parse_node_link
from edgealloc.files._open.graphs.sndlib import parse_native, parse_sndlib_xml
from edgealloc.files._open.kinds import refuse_if_not_read
from edgealloc.files._open.source import Source
from edgealloc.files._open.text import parse_json

_PARSERS = {
    "gml": parse_gml,
    "graphml": parse_graphml,
    "sndlib": parse_native,
    "sndlib-xml": parse_sndlib_xml,
}
# Given as a topology, a file is known by its start, even if it is cut short or its nodes come late.
_STARTS = {
    "gml": rb"\s*([#CV].*\n\s*){0,9}graph\s*\[",
    "graphml": rb"\s*<graphml\b",
    "dot": rb"\s*(/[/*].*\n\s*){0,9}(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "pajek": rb"(?i)\s*\*(network|vertices)\s",
}


def parse_graph(source: Source) -> Graph | None:
    """None if the file is in none of these formats."""
    if source.kind == "text":
        head = source.text()[:4096]
        source.kind = next((k for k, mark in _STARTS.items() if re.match(mark, head)), "text")
        refuse_if_not_read(source.kind, source.path)
    if source.kind in _PARSERS:
        return _PARSERS[source.kind](source.text().decode(), source.path)
    if source.kind == "json" and any(key in source.text() for key in (b'"nodes"', b'"elements"')):
        if is_node_link(data := parse_json(source.text(), source.path)):
            return parse_node_link(data, source.path)
        if isinstance(data, dict):
            raise InputError(f"{source.path}: node-link JSON needs nodes, and edges or links")
    return None
