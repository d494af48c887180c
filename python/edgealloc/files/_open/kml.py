"""The placemarks of KML, from all its folders. It is always in WGS 84, and so needs no extra."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from edgealloc._base.errors import InputError
from edgealloc._base.wording import counted
from edgealloc._tables.cells import NUMBER
from edgealloc._tables.doubts import warn
from edgealloc._tables.features import Layer, Points, not_a_point
from edgealloc._tables.records import from_records
from edgealloc._tables.table import Table
from edgealloc.files._open.markup import parse_xml
from edgealloc.files._open.source import Source

_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_POSITION = re.compile(rf"({NUMBER})\s*,\s*({NUMBER})(?:\s*,\s*(?:{NUMBER})?)?")


def read_kml(source: Source) -> Layer:
    path = source.path
    root = parse_xml(source.text().decode(), path, "KML")
    placemarks = list(root.iter("Placemark"))
    if links := len(list(root.iter("NetworkLink"))):
        unread = f"{path}: what is behind {counted(links, 'network link')} is not fetched"
        if not placemarks:
            raise InputError(f"{unread}, and there is nothing else; export the places themselves")
        warn(unread)
    if any(mark.find(".//Placemark") is not None for mark in placemarks):
        raise InputError(f"{path}: a placemark is within another")
    table = from_records(list(map(_attributes, placemarks)), path, "placemark")
    return Layer(table, [_points(mark, table, k) for k, mark in enumerate(placemarks)], 4326)


def _attributes(placemark: ElementTree.Element) -> dict[str, str]:
    found = {tag: text for tag in ("name", "description") if (text := placemark.findtext(tag))}
    data = [(e.get("name"), e.findtext("value")) for e in placemark.iter("Data")]
    data += [(e.get("name"), e.text) for e in placemark.iter("SimpleData")]
    for key, value in [*data, ("id", placemark.get("id"))]:
        if key and value:
            found.setdefault(key, value)
    return found


def _points(placemark: ElementTree.Element, table: Table, row: int) -> Points:
    if shape := next((e.tag for e in placemark.iter() if e.tag in _SHAPES), None):
        raise not_a_point(table.place(row), shape)
    points = []
    for point in placemark.iter("Point"):
        text = point.findtext("coordinates", "").strip()
        if position := _POSITION.fullmatch(text):
            points.append((float(position[1]), float(position[2])))
        elif text:
            raise InputError(f"{table.place(row)}: {text[:60]!r} is not a longitude and a latitude")
    return points
