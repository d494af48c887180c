"""A file as every reader gets it: unpacked, with its format known."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._base.wording import escaped
from edgealloc.files._open import packing
from edgealloc.files._open.access import (
    MAX_FILE_BYTES,
    InMemory,
    Input,
    PathLike,
    parsing,
    read_bytes,
)
from edgealloc.files._open.kinds import kind_of_zip, recognise, refuse_if_not_read
from edgealloc.files._open.text import checked_encoding, find_encoding, to_utf8

MAX_PACKINGS = 3  # an archive can be made to hold itself

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass
class Source:
    path: PathLike  # for messages
    data: bytes = field(repr=False)
    kind: str  # as `recognise` or `kind_of_zip` names it
    chosen_encoding: str | None = None
    encoding: str | None = None  # the one that was used, once the text is decoded
    packing: str | None = None  # such as "gzip" or "zip member x.csv"
    sidecars: dict[str, bytes] = field(default_factory=dict, repr=False)  # of a shapefile
    frame: Any = field(default=None, repr=False)  # in place of the data
    _text: bytes | None = field(default=None, repr=False)

    def text(self) -> bytes:
        """The text in UTF-8, composed, with no byte order mark and with line feeds."""
        if self._text is None:
            self.encoding = find_encoding(self.data, self.path, self.chosen_encoding)
            self._text = to_utf8(self.data, self.path, self.encoding)
        return self._text


def open_source(path: Input, encoding: str | None = None, limit: int = MAX_FILE_BYTES) -> Source:
    """The data set in a file or pipe, if it is of a format that is read and within the limit."""
    chosen = None if encoding is None else checked_encoding(encoding)
    if isinstance(path, InMemory):
        return Source(path.argument, b"", "frame", frame=path.value)
    data = read_bytes(path, limit)
    source = Source(path, data, recognise(data), chosen)
    for _ in range(MAX_PACKINGS):
        if source.kind == "zip":
            _unzip(source, limit)
        elif source.kind in packing.STREAMS:
            _descend(source, packing.unpack_stream(source.data, source.kind, path, limit))
    if source.kind == "zip" or source.kind in packing.STREAMS:
        raise InputError(f"{path}: archives are nested deeper than the limit of {MAX_PACKINGS}")
    refuse_if_not_read(source.kind, f"{path} ({source.packing})" if source.packing else path)
    if source.kind == "shapefile" and not source.packing:
        source.sidecars = _files_beside(Path(path), limit)
    return source


def _descend(source: Source, data: bytes, member: str | None = None) -> None:
    if not data or data.isspace():
        raise InputError(f"{source.path}: the file is empty once it is unpacked")
    layer = source.kind if member is None else f"zip member {escaped(member)}"
    source.packing = f"{source.packing}, {layer}" if source.packing else layer
    source.data, source.kind = data, recognise(data)


def _unzip(source: Source, limit: int) -> None:
    path = source.path
    with parsing(path, "a zip archive or workbook"):
        archive = packing.open_zip(io.BytesIO(source.data), path)
        names = packing.member_names(archive)
        source.kind = kind_of_zip(names)
        if source.kind != "zip":
            return
        main = packing.data_set(names, path)
        _descend(source, packing.unpack_member(archive, main, path, limit), main)
        if source.kind == "shapefile":
            beside = {name[-4:].lower(): name for name in names if name[:-4] == main[:-4]}
            for suffix in beside.keys() & _SIDECARS:
                source.sidecars[suffix] = packing.unpack_member(
                    archive, beside[suffix], path, limit
                )


def _files_beside(path: Path, limit: int) -> dict[str, bytes]:
    if path.suffix.lower() == ".shx":
        raise InputError(f"{path}: this is the index of a shapefile; give the .shp file beside it")
    return {
        suffix: read_bytes(file, limit, may_be_empty=True)
        for suffix in _SIDECARS
        for file in (path.with_suffix(suffix.upper()), path.with_suffix(suffix))
        if file.is_file()
    }
