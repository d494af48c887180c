"""Telling a file's format by its content."""

from __future__ import annotations

import re
from collections.abc import Collection

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.or_library import or_library_kind
from edgealloc.files._open.text import is_json

_HEAD_BYTES = 1 << 16

# Each mark holds a byte that no text has, or is too long for a heading to begin with by chance.
_MARKS = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "npy": rb"\x93NUMPY",
    "parquet": rb"PAR1[\x15\x19\x26]",
    "shapefile": rb"\0\0\x27\x0a.{24}\xe8\x03\0\0",
    "geopackage": rb"SQLite format 3\0.{52}GP",
    "sqlite": rb"SQLite format 3\0",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "rar": rb"Rar!\x1a\x07",
    "tar": rb".{257}ustar(\x0000|  \0)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "mat": rb"MATLAB \d\.\d MAT-file.{105}[\0-\2]{2}",
    "hdf5": rb"\x89HDF\r\n",
    "netcdf": rb"CDF[\x01\x02\x05]",
    "arrow": rb"ARROW1\0|FEA1\0",
    "pickle": rb"\x80([\x04\x05]\x95.{4}\0|[\x02\x03][c\]}(].*\0)",
    "rdata": rb"(RD[XA]\d\n)?X\n\0\0\0[\x02\x03]",
    "flatgeobuf": rb"fgb\x03fgb",
    "dbf": rb"[\x03\x30\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{8}\0\0",
    "pdf": rb"%PDF-\d",
    "image": rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|II\*\0|MM\0\*",
}
_MEMBERS = {
    "xlsb": r"xl/workbook\.bin",
    "xlsx": r"xl/.*\.xml",
    "docx": r"(word/document|ppt/presentation)\.xml",
    "ods": r"META-INF/manifest\.xml",
    "gdb": r".*\.gdbtable",
}
# A text is of a kind if it holds all the patterns.
_PATTERNS = {
    "sndlib": [rb"\A\?SNDlib"],
    "gml": [rb'(^|["\d][ \t])[ \t]{0,40}graph\s*\[', rb"\b(node|edge)\s*\[\s*(#|\w+\s+[-\d\"\[])"],
    "wrapped-json": [rb'\A(```|//).*\n[\s\[]*\{\s*"'],
    "matrix-market": [rb"\A%%MatrixMarket"],
    "tsplib": [rb"^ ?DIMENSION *:? *\d", rb"^ ?(NODE_COORD|EDGE_WEIGHT)_SECTION\b"],
}
_ROOTS = {
    "kml": "kml",
    "graphml": "graphml",
    "network": "sndlib-xml",
    "html": "html",
    "table": "html",
    "workbook": "xml-workbook",
    "ogrvrtdatasource": "vrt",
    "gpx": "gpx",
    "gexf": "gexf",
}

_UNPACK = "unpack it first"
_SAVE = "save it as xlsx or CSV"
_EXPORT = "export the table as CSV"
_ARRAY = "save the delays with numpy.save, or as CSV"
_GRAPH = "export it as GraphML"
_DISTANCES = "work out its distances, and give them as --delay"
_POINTS = "export the points as GeoPackage or GeoJSON"
_NOT_READ = {
    "zstd": ("a Zstandard archive", _UNPACK),
    "7z": ("a 7z archive", _UNPACK),
    "rar": ("a RAR archive", _UNPACK),
    "tar": ("a tar archive", _UNPACK),
    "xls": ("an old or encrypted workbook (.xls)", _SAVE),
    "xlsb": ("a binary workbook (.xlsb)", _SAVE),
    "xml-workbook": ("an Excel 2003 XML workbook", _SAVE),
    "ods": ("an OpenDocument file (.ods)", _SAVE),
    "docx": ("a Word or PowerPoint document", _EXPORT),
    "pdf": ("a PDF document", _EXPORT),
    "html": ("an HTML page", f"download the data itself, or {_EXPORT}"),
    "xml": ("XML other than KML, GraphML and SNDlib", _EXPORT),
    "wrapped-json": ("JSON under a code fence or a comment", "delete the lines around it"),
    "image": ("an image", "give the data as a table"),
    "sqlite": ("an SQLite database", _EXPORT),
    "arrow": ("an Arrow or Feather file", "save it as Parquet"),
    "pickle": ("a Python pickle", _EXPORT),
    "rdata": ("an R data file", _EXPORT),
    "mat": ("a MATLAB file (.mat)", "save the matrix as CSV, with writematrix"),
    "hdf5": ("an HDF5 file", _ARRAY),
    "netcdf": ("a NetCDF file", _ARRAY),
    "matrix-market": ("a Matrix Market file", f"load it with scipy.io.mmread, and {_ARRAY}"),
    "tsplib": ("a TSPLIB instance", _DISTANCES),
    "or-library": (
        "an OR-Library p-median instance",
        "to use its network as --topology, replace its first line with `from to delay`",
    ),
    "or-library-warehouses": (
        "an OR-Library warehouse location instance",
        "its costs are for all of a customer's demand, so divide by that and give them as a table",
    ),
    "or-library-points": ("an OR-Library capacitated p-median instance", _DISTANCES),
    "or-library-cover": ("an OR-Library set covering instance", "it holds no delays"),
    "dbf": ("a dBASE table (.dbf)", f"give the .shp file beside it, or {_EXPORT}"),
    "gdb": ("an Esri file geodatabase", _POINTS),
    "flatgeobuf": ("a FlatGeobuf file", _POINTS),
    "gpx": ("a GPX file", _POINTS),
    "vrt": ("a GDAL virtual file (VRT)", "give the file that it names"),
    "gexf": ("a GEXF graph", _GRAPH),
    "dot": ("a Graphviz graph (DOT)", _GRAPH),
    "pajek": ("a Pajek network", _GRAPH),
}


def recognise(data: bytes) -> str:
    """The name of the format. Whatever is not known to be something else is "text"."""
    head = data[:_HEAD_BYTES]
    kind = next((kind for kind, mark in _MARKS.items() if re.match(mark, head, re.DOTALL)), None)
    if kind == "parquet" and geo_metadata(data):
        return "geoparquet"
    return kind or ("json" if is_json(data) else _kind_of_text(head, data))


def kind_of_zip(names: Collection[str]) -> str:
    """The format that an archive with these members is, or "zip" if it only packs files."""
    for kind, member in _MEMBERS.items():
        if any(re.fullmatch(member, name) for name in names):
            return kind
    is_several = len(names) > 1 or "terminal_delay.npy" in names  # one array is only packed
    return "npz" if is_several and all(name.endswith(".npy") for name in names) else "zip"


def refuse_if_not_read(kind: str, path: PathLike) -> None:
    if kind in _NOT_READ:
        name, remedy = _NOT_READ[kind]
        raise InputError(f"{path}: this is {name}, which is not read; {remedy}")


def parquet_footer(data: bytes) -> bytes:
    return data[-8 - int.from_bytes(data[-8:-4], "little") :]


def geo_metadata(parquet: bytes) -> bytes:
    """The JSON under the key "geo" in a Parquet file's footer, if there is any."""
    footer = parquet_footer(parquet)
    found = re.search(rb"\x18\x03geo\x18([\x80-\xff]{0,4}[\0-\x7f])(?=\s*\{)", footer)
    if not found:
        return b""
    length = sum((byte & 127) << 7 * k for k, byte in enumerate(found[1]))
    return footer[found.end() : found.end() + length]


def _kind_of_text(head: bytes, data: bytes) -> str:
    # The marks are ASCII, which is left of any Unicode encoding without its NULs.
    head = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").replace(b"\r", b"\n")
    if head.startswith(b"<") and (kind := _kind_of_xml(head, data[-200:])):
        return kind
    for kind, patterns in _PATTERNS.items():
        if all(re.search(pattern, head, re.MULTILINE) for pattern in patterns):
            return kind
    return or_library_kind(data) or "text"


def _kind_of_xml(head: bytes, tail: bytes) -> str | None:
    """None for a table whose first heading is in angle brackets."""
    bare = re.sub(rb"(?s)<!--.*?(-->|\Z)", b"", head)
    root = re.search(rb"<(?:!(?i:doctype +(?=html)))?(?:[\w.-]+:)?([\w.-]+)", bare)
    is_closed = re.search(rb"(</[\w.:-]+|[/-])>\s*$", tail.replace(b"\0", b""))
    if root and (is_closed or re.match(rb"(?i)<(\?xml|!doctype|!--|html|[^>]*xmlns)", head)):
        return _ROOTS.get(root[1].decode().lower(), "xml")
    return None
