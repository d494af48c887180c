"""SNDlib's native format and its XML.

Only nodes and the ends of links are kept. Capacities there are those of links, and costs are no
delays, so that links are great circles.
"""

from __future__ import annotations

import re

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs.graph import Graph, Link, number_or_text
from edgealloc.files._open.markup import parse_xml

_WORD = r"([^\s(),]+)"
_PAIR = rf"\(\s*{_WORD}[\s,]+{_WORD}\s*\)"
_ROWS = {
    "NODES": (rf"{_WORD}(?:\s*{_PAIR})?", "name ( longitude latitude )"),
    "LINKS": (r"([^\s()]+)\s*" + _PAIR + r"[-+.\w\s]*(?:\([^()]*\))?", "id ( source target ) ..."),
}


def parse_native(text: str, path: PathLike) -> Graph:
    if (kind := re.search(r"\?SNDlib[^\n]*?type:\s*(\w+)", text[:4096])) and kind[1] != "network":
        raise InputError(f"{path} is an SNDlib {kind[1]}, not a network")
    graph = Graph("SNDlib")
    section = None
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        if section is None:
            if opening := re.fullmatch(r"(NODES|LINKS)\s*\((.*)", line):
                section, line = opening[1], opening[2].strip()
            else:
                continue
        if line == ")":
            section = None
        elif line:
            pattern, form = _ROWS[section]
            if not (row := re.fullmatch(pattern, line)):
                raise InputError(f"{path}, line {number}: a line of SNDlib's {section} is `{form}`")
            if section == "LINKS":
                graph.links.append(Link(row[2], row[3], False, {"id": row[1]}))
            else:
                graph.nodes.append((row[1], _position(row[2], row[3])))
    if section is not None:
        raise InputError(f"{path}: the section {section} is not closed")
    return graph


def parse_sndlib_xml(text: str, path: PathLike) -> Graph:
    root = parse_xml(text, path, "SNDlib's XML")
    if (nodes := root.find("networkStructure/nodes")) is None:
        raise InputError(f"{path}: this XML is neither GraphML nor an SNDlib network")
    axes = {"geographical": "degrees", "pixel": "pixels"}.get(nodes.get("coordinatesType", ""))
    graph = Graph("SNDlib XML", axes=axes)
    for node in nodes.findall("node"):
        x, y = (node.findtext(f"coordinates/{axis}") for axis in "xy")
        graph.nodes.append((node.get("id"), _position(x, y)))
    for link in root.findall("networkStructure/links/link"):
        source, target = (link.findtext(end, "").strip() for end in ("source", "target"))
        graph.links.append(Link(source, target, False, {"id": link.get("id")}))
    return graph


def _position(x: str | None, y: str | None) -> dict[str, float | str]:
    return {axis: number_or_text(text.strip()) for axis, text in (("x", x), ("y", y)) if text}
