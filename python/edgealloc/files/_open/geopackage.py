"""GeoPackages, read as the SQLite databases that they are.

Only stored tables are read. A view or a virtual table is a program, which could run for ever, or
with GDAL's extensions open any file or address that it names.
"""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._tables.column import Column
from edgealloc._tables.doubts import warn
from edgealloc._tables.features import Layer
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.source import Source

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def read_geopackage(source: Source, layer: str | int | None) -> Layer:
    import sqlite3

    path = source.path
    if (log := Path(f"{path}-wal")).is_file() and log.stat().st_size:
        warn(f"{path}: the edits in {log.name} are not read; close the program that has it open")
    with parsing(path, "a GeoPackage"), TemporaryDirectory() as folder:
        copy = Path(folder, "points.gpkg")
        copy.write_bytes(source.data)
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            layers = _stored(database, "gpkg_geometry_columns", path)
            k = _choose(layers["table_name"], layers["geometry_type_name"], layer, path)
            columns = _stored(database, layers["table_name"][k], path)
            crs = _crs(_stored(database, "gpkg_spatial_ref_sys", path), layers["srs_id"][k])
        geometry = next(c for c in columns if c.lower() == layers["column_name"][k].lower())
        blobs = [_without_header(blob) for blob in columns.pop(geometry)]
    rows = np.arange(1, len(blobs) + 1)
    table = Table(path, list(map(Column, columns.values())), list(columns), rows)
    return Layer(table, blobs, crs)


def _stored(database: Any, name: str, path: PathLike) -> dict[str, list[Any]]:
    """A table's columns, without any that are computed."""
    query = (
        "SELECT sql FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
    )
    definitions = [sql for (sql,) in database.execute(query, [name])]
    if not definitions:
        raise InputError(f"{path}: the GeoPackage has no table {name!r}")
    if not all(sql.upper().startswith("CREATE TABLE ") for sql in definitions):
        raise InputError(
            f"{path}: {name!r} is a view or a virtual table, which is not run; export it as a layer"
        )
    headings = [row[1] for row in database.execute(f"PRAGMA table_info({_quoted(name)})")]
    query = f"SELECT {', '.join(map(_quoted, headings))} FROM {_quoted(name)} NOT INDEXED"
    rows = database.execute(query).fetchall()
    return {heading: [row[k] for row in rows] for k, heading in enumerate(headings)}


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _choose(names: list[str], shapes: list[str], layer: str | int | None, path: PathLike) -> int:
    """The layer with that name or number from 1, or else the only one that can hold points."""
    if not names:
        raise InputError(f"{path}: the GeoPackage has no layer of features")
    if layer in names:
        return names.index(str(layer))
    if str(layer).isdecimal() and 1 <= int(str(layer)) <= len(names):
        return int(str(layer)) - 1
    if len(names) == 1:  # the choice serves several files, and may be meant for another
        return 0
    if layer is not None:
        raise InputError(
            f"{path}: --sheet is {layer!r}, which names no layer; "
            f"there are {listing(map(repr, names), most=30)}"
        )
    fitting = [k for k, shape in enumerate(shapes) if shape.upper().endswith(("POINT", "GEOMETRY"))]
    if len(fitting) != 1:
        found = listing((repr(names[k]) for k in fitting or range(len(names))), most=30)
        if not fitting:
            raise InputError(f"{path}: none of the layers {found} holds points")
        raise InputError(f"{path} has the layers {found}; choose one with --sheet")
    warn(f"{path}: of {len(names)} layers, only that of points, {names[fitting[0]]!r}, is read")
    return fitting[0]


def _crs(systems: dict[str, list[Any]], number: int) -> str | None:
    if number in (0, -1):  # the standard's two for an undefined system
        return None
    system = {key: column[systems["srs_id"].index(number)] for key, column in systems.items()}
    if system["organization"].upper() in ("EPSG", "ESRI"):
        return f"{system['organization']}:{system['organization_coordsys_id']}"
    texts = (system.get(key) for key in ("definition_12_063", "definition"))
    return next((t for t in texts if t and "undefined" not in t[:25].lower()), None)


def _without_header(blob: bytes | None) -> bytes | None:
    if blob is None:
        return None
    if blob[:2] != b"GP":
        raise ValueError("a geometry is not in the standard's form")
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
