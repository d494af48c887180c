"""Shapefiles, by GDAL, which gets our own copies of the parts and nothing that names a file."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._tables.column import Column
from edgealloc._tables.doubts import warn
from edgealloc._tables.features import Layer
from edgealloc._tables.table import Table
from edgealloc.files._open.access import parsing
from edgealloc.files._open.source import Source
from edgealloc.files._open.text import find_encoding

# The code pages that a byte in the header of a .dbf file stands for. The Western ones are left to
# the guess, because programs write them whatever the text is.
_LANGUAGE_DRIVERS = {
    0x01: 437,
    0x02: 850,
    0x13: 932,
    0x26: 866,
    0x4D: 936,
    0x4E: 949,
    0x4F: 950,
    0x50: 874,
    0x64: 852,
    0x65: 866,
    0x78: 950,
    0x79: 949,
    0x7A: 936,
    0x7B: 932,
    0x7C: 874,
    0x7D: 1255,
    0x7E: 1256,
    0xC8: 1250,
    0xC9: 1251,
    0xCA: 1254,
    0xCB: 1253,
    0xCC: 1257,
}


def read_shapefile(source: Source) -> Layer:
    with needs_extra("gis", "reading a shapefile"):
        from pyogrio.raw import read

    parts = {".shp": source.data, **source.sidecars}
    _check_parts(parts, source)
    with parsing(source.path, "a shapefile"), TemporaryDirectory() as folder:
        for suffix in parts.keys() & {".shp", ".shx", ".dbf"}:
            Path(folder, "points" + suffix).write_bytes(parts[suffix])
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # as GDAL reports a value it has lost
            warnings.simplefilter("ignore", UserWarning)  # that measures are dropped
            # In Latin-1 each byte comes through as it is.
            meta, rows, geometries, fields = read(
                Path(folder, "points.shp"),
                encoding="ISO-8859-1",
                return_fids=True,
                datetime_as_string=True,
            )
    headings, *columns = _decoded([meta["fields"], *fields], source)
    table = Table(source.path, list(map(Column, columns)), list(headings), rows, "feature")
    crs = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip("\0 \t\r\n")
    return Layer(table, [] if geometries is None else list(geometries), crs or None)


def _check_parts(parts: dict[str, bytes], source: Source) -> None:
    """GDAL would take a part that is cut short for a file with fewer rows, or with no geometry."""
    if ".shx" not in parts:
        raise InputError(f"{source.path}: a shapefile needs its .shx file beside it, or in its zip")
    for suffix in ".shp", ".shx":
        if len(parts[suffix]) < max(100, 2 * int.from_bytes(parts[suffix][24:28], "big")):
            raise InputError(f"{source.path}: the {suffix} file is cut short")
    shapes = (len(parts[".shx"]) - 100) // 8
    if ".dbf" not in parts:
        warn(f"{source.path}: there is no .dbf file beside it, so the points have no attributes")
    elif (rows := int.from_bytes(parts[".dbf"][4:8], "little")) != shapes:
        raise InputError(f"{source.path} has {shapes:,} shapes, but its .dbf file {rows:,} rows")


def _decoded(columns: list[Any], source: Source) -> list[Any]:
    cells = (cell for c in columns if c.dtype == object for cell in c if isinstance(cell, str))
    text = "\n".join(cells).encode("latin-1")
    encoding = find_encoding(text, source.path, source.chosen_encoding, _declared(source))
    source.encoding = encoding
    # This is no reason to refuse: writers cut a long text at a byte, even within a character.
    if "\ufffd" in text.decode(encoding, "replace"):
        warn(f"{source.path}: some attributes are not {encoding} text, and show \ufffd for it")

    def decoded(cell: Any) -> Any:
        is_text = isinstance(cell, str)
        return cell.encode("latin-1").decode(encoding, "replace") if is_text else cell

    return [list(map(decoded, c)) if c.dtype == object else c for c in columns]


def _declared(source: Source) -> str | None:
    page = source.sidecars.get(".cpg", b"").decode("ascii", "ignore").strip()
    if not page:
        driver = int.from_bytes(source.sidecars.get(".dbf", b"")[29:30], "big")
        page = str(_LANGUAGE_DRIVERS.get(driver, ""))
    page = re.sub(r"(?i)^(ISO ?)?8859-?", "iso8859-", page)
    return re.sub(r"(?i)^(ANSI |OEM )?(?=\d+$)", "cp", page) or None
