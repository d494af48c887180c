"""Handing a file to the reader of its format, for its table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._tables.column import Column
from edgealloc._tables.table import Table
from edgealloc.files._choices import Settings
from edgealloc.files._open.source import Source

_OTHER_USES = {
    "npy": "an array; give it as --terminal-delay, --server-delay or --delay",
    "npz": "a whole problem; give it as FILE",
    **dict.fromkeys(("gml", "graphml", "sndlib", "sndlib-xml"), "a network; give it as --topology"),
}
_GIS = ("geoparquet", "shapefile", "geopackage", "kml")


def open_table(
    source: Source, settings: Settings, role: str = "topology", maybe_one_column: bool = False
) -> Table:
    """All of the file's rows. `role` is what it was given as, such as "servers"."""
    path, kind = source.path, source.kind
    if kind in _OTHER_USES:
        raise InputError(f"{path} is no table, but {_OTHER_USES[kind]}")
    if kind == "frame":
        return _frame_table(source.frame, path, settings)
    if kind == "xlsx":
        from edgealloc.files._open.workbook import read_workbook

        return read_workbook(source.data, path, settings.choices.sheet(role))
    if kind == "parquet":
        from edgealloc.files._open.parquet import read_parquet

        return read_parquet(source)
    if kind in _GIS:
        from edgealloc.files._open.gis import read_gis

        layer = settings.choices.sheet(role) if kind == "geopackage" else None
        return _with_geometry(read_gis(source, settings.crs, layer))
    if kind == "json":
        return _json_table(source, settings, role)

    from edgealloc.files._open.delimited import read_delimited
    from edgealloc.files._open.markdown import is_markdown, read_markdown

    text = source.text().decode()
    if "{" in text[:4096]:
        from edgealloc.files._open.graphs.dict_list import read_dict_list

        if (links := read_dict_list(source)) is not None:
            return links
    if is_markdown(text):
        source.kind = "markdown"
        return read_markdown(text, path, settings.choices.sheet(role))
    return read_delimited(text, path, maybe_one_column)


def _frame_table(value: Any, argument: object, settings: Settings) -> Table:
    from edgealloc._model.sites import Sites
    from edgealloc._tables.given import given_table

    if isinstance(value, Sites):
        names = {} if value.names is None else {"name": value.names}
        value = names | {"lat": value.lat, "lon": value.lon}
    if (table := given_table(value, argument, settings.crs)) is None:
        raise InputError(f"{argument} must be a path or a table, not {type(value).__name__}")
    return table if table.position is None else _with_geometry(table)


def _json_table(source: Source, settings: Settings, role: str) -> Table:
    from edgealloc._tables.features import feature_table
    from edgealloc.files._open.documents import document_table, parse_document

    document = parse_document(source.text(), source.path)
    if isinstance(document, list) and document and all(map(_is_geojson, document)):
        document = {"type": "FeatureCollection", "features": document}
    document = _from_esri(document)
    if not _is_geojson(document):
        return document_table(document, source.path, settings.choices.sheet(role))
    source.kind = "geojson"
    return _with_geometry(feature_table(document, source.path, settings.crs))


def _from_esri(document: Any) -> Any:
    """ArcGIS's points as GeoJSON; anything else as it is."""
    match document:
        case {"spatialReference": {"wkid": int(code)} as system, "features": list(features)}:
            code = system.get("latestWkid", 3857 if code == 102100 else code)
        case _:
            return document

    def converted(feature: Any) -> Any:
        match feature:
            case {"attributes": given, "geometry": {"x": int() | float() as x, "y": y}}:
                return {"properties": given, "geometry": {"type": "Point", "coordinates": [x, y]}}
            case {"attributes": given}:
                return {"properties": given, "geometry": None}
        return feature

    crs = {"properties": {"name": f"EPSG:{code}"}}
    return {"type": "FeatureCollection", "crs": crs, "features": list(map(converted, features))}


def _is_geojson(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    if isinstance(features := value.get("features"), list):  # Esri's have attributes
        return not any(isinstance(each, dict) and "attributes" in each for each in features[:1])
    return isinstance(value.get("type"), str) and (
        value["type"] in ("Feature", "GeometryCollection")
        or (value["type"].endswith(("Point", "String", "Polygon")) and "coordinates" in value)
    )


def _with_geometry(table: Table) -> Table:
    """With the position as the first two columns, so that it is shown and counted like others."""
    assert table.position is not None
    return replace(
        table,
        columns=[*map(Column, table.position), *table.columns],
        headings=["(latitude)", "(longitude)", *table.header],
    )
