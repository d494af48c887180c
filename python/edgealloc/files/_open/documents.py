"""The table in a JSON document: records as a list, by key or as lines; or columns, or rows."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._tables import roles
from edgealloc._tables.column import Column, as_text
from edgealloc._tables.records import from_records
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.parts import chosen_part
from edgealloc.files._open.text import check_nesting

# Keys that tell columns, or one record, from records by key.
_HEADINGS = [
    (roles.LATITUDE, roles.LONGITUDE),
    (roles.EASTING, roles.NORTHING),
    (roles.SOURCE, roles.TARGET),
    (roles.NAME, roles.CAPACITY),
]
_GAP = re.compile(r"[\s\x1e]*")
_DESCRIPTIONS = re.compile(r"(.*\.)?(fields|columns)|meta(data)?\..*")  # of the records beside them


def parse_document(text: bytes, path: PathLike) -> Any:
    """The one value of the text, or the list of those that follow each other."""
    check_nesting(text, path)

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # Under a repeated key, the last record would hide the others.
        if len(members := dict(pairs)) < len(pairs):
            for key, value in pairs:
                if members[key] is not value and members[key] != value:
                    raise InputError(f"{path}: the key {key[:60]!r} is repeated")
        return members

    decoder, string = json.JSONDecoder(object_pairs_hook=distinct), text.decode()
    values, end = [], 0
    with parsing(path, "JSON"):
        # Each round reads a value, which is at least a character.
        while (found := _GAP.match(string, end)) and found.end() < len(string):
            value, end = decoder.raw_decode(string, found.end())
            values.append(value)
    return values[0] if len(values) == 1 else values


def document_table(document: Any, path: PathLike, sheet: str | int | None) -> Table:
    if isinstance(document, list):
        return _from_list(document, path)
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path}: there is no data")
    kinds, keys = set(map(type, document.values())), list(document)
    if (split := _as_split(document)) is not None:
        return _from_split(split, path)
    if len(keys) < 1000 and any(all(_is_among(keys, role) for role in pair) for pair in _HEADINGS):
        if kinds == {dict}:  # columns by key, as pandas writes them
            rows = dict.fromkeys(row for column in document.values() for row in column)
            return _from_keyed({r: {k: document[k].get(r) for k in keys} for r in rows}, path)
        if kinds != {list}:
            return _from_list([document], path)
    if lists := _record_lists(document):
        names = [name for name in lists if not _DESCRIPTIONS.fullmatch(name)] or list(lists)
        return _from_list(
            lists[names[chosen_part(names, sheet, path) if len(names) > 1 else 0]], path
        )
    if kinds == {list}:
        if len(set(map(len, document.values()))) > 1:
            raise InputError(f"{path}: the lists are of different lengths, so are not columns")
        return Table(path, [Column(values) for values in document.values()], keys, noun="record")
    if kinds == {dict}:
        return _from_keyed(document, path)
    return _from_keyed({key: {"value": value} for key, value in document.items()}, path)


def _is_among(keys: list[str], role: roles.Role) -> bool:
    return roles.fits(keys, role._replace(patterns=role.patterns[: 2 if role is roles.NAME else 1]))


def _record_lists(document: dict[str, Any], above: str = "") -> dict[str, list[Any]]:
    """The lists of records in a wrapper such as {"result": {"records": [...]}}."""
    if len(document) > 12:
        return {}
    lists = {}
    for key, value in document.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            lists[above + key] = value
        elif isinstance(value, dict) and not roles.fits(list(value), roles.LATITUDE):
            lists |= _record_lists(value, f"{above}{key}.")
    return lists


def _from_keyed(records: dict[str, dict[str, Any]], path: PathLike) -> Table:
    table = from_records(list(records.values()), path, "record")
    columns = [Column([key.strip() for key in records]), *table.columns]
    return replace(table, columns=columns, headings=["", *table.header])


def _as_split(document: dict[str, Any]) -> dict[str, Any] | None:
    """Rows apart from their headings, as pandas writes them, from that, ERDDAP or Socrata."""
    match document:
        case {"columns": list(), "data": list()}:
            return document
        case {"table": {"columnNames": list(headings), "rows": list(rows)}}:
            return {"columns": headings, "data": rows}
        case {"meta": {"view": {"columns": list(columns)}}, "data": list(rows)}:
            # Socrata's own columns, such as ":id", would pass for the publisher's.
            named = (c if isinstance(c, dict) else {} for c in columns)
            headings = ["-" if c.get("id") == -1 else c.get("name") for c in named]
            return {"columns": headings, "data": rows}
    return None


def _from_split(document: dict[str, Any], path: PathLike) -> Table:
    table, headings = _from_list(document["data"], path), list(map(as_text, document["columns"]))
    if table.headings is not None:
        return table
    if table.width != len(headings):
        raise InputError(f"{path}: the rows of data do not have a value for each of the columns")
    index = document.get("index")
    if isinstance(index, list) and len(index) == len(table) and index != list(range(len(index))):
        return replace(table, columns=[Column(index), *table.columns], headings=["", *headings])
    return replace(table, headings=headings)


def _from_list(items: list[Any], path: PathLike) -> Table:
    if not items:
        raise InputError(f"{path}: there is no data")
    if all(isinstance(item, dict) for item in items):
        return from_records(items, path, "record")
    if isinstance(items[0], dict):
        odd = [isinstance(item, dict) for item in items].index(False)
        raise InputError(f"{path}, record {odd} is {as_text(items[odd])[:60] or 'null'}, no record")
    rows = [item if isinstance(item, list) else [item] for item in items]
    for k, row in enumerate(rows):
        if isinstance(items[k], dict) or len(row) != len(rows[0]) or not row:
            raise InputError(f"{path}, record {k}: the list's items are not all of one form")
    columns = [Column(list(values)) for values in zip(*rows, strict=True)]
    return Table(path, columns, None, np.arange(len(rows)), "record")


def as_geojson(document: Any) -> Any:
    """GeoJSON, its features as lines, or ArcGIS's points, as one GeoJSON object; else None."""
    match document:
        case [_, *_] if all(map(_is_geojson, document)):
            return {"features": document}
        case {"spatialReference": {"wkid": int(code)} as system, "features": list(features)}:
            code = system.get("latestWkid", 3857 if code == 102100 else code)
            crs = {"properties": {"name": f"EPSG:{code}"}}
            return {"crs": crs, "features": list(map(_from_esri, features))}
    return document if _is_geojson(document) else None


def _from_esri(feature: Any) -> Any:
    match feature:
        case {"attributes": given, "geometry": {"x": int() | float() as x, "y": y}}:
            return {"properties": given, "geometry": {"type": "Point", "coordinates": [x, y]}}
        case {"attributes": given}:
            return {"properties": given, "geometry": None}
    return feature


def _is_geojson(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    if isinstance(features := value.get("features"), list):  # Esri's have attributes
        return not any(isinstance(each, dict) and "attributes" in each for each in features[:1])
    return isinstance(value.get("type"), str) and (
        value["type"] in ("Feature", "GeometryCollection")
        or (value["type"].endswith(("Point", "String", "Polygon")) and "coordinates" in value)
    )
