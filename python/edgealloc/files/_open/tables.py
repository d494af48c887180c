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
    from edgealloc.files._open.documents import as_geojson, document_table, parse_document

    document = parse_document(source.text(), source.path)
    if (features := as_geojson(document)) is None:
        return document_table(document, source.path, settings.choices.sheet(role))
    source.kind = "geojson"
    return _with_geometry(feature_table(features, source.path, settings.crs))


def _with_geometry(table: Table) -> Table:
    """With the position as the first two columns, so that it is shown and counted like others."""
    assert table.position is not None
    return replace(
        table,
        columns=[*map(Column, table.position), *table.columns],
        headings=["(latitude)", "(longitude)", *table.header],
    )
