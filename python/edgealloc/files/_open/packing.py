"""Unpacking within the limits, and finding the one data set in an archive."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Collection
from importlib import import_module
from typing import IO, TYPE_CHECKING

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc.files._open.access import PathLike, parsing

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_UNPACKED_BYTES = 16 << 30
STREAMS = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}  # with the module that reads each

_DEFLATE_RATIO = 1032  # the most that the method can pack
_TRUSTED_BYTES = 64 << 20  # what unpacks to more is measured before it is kept
_LITTER = r"(?i)(.*/)?(__MACOSX/.*|\.[^/]*|thumbs\.db|desktop\.ini|)"
# What is seldom the data, from the least likely. It is passed over if anything else remains.
_ASIDES = (
    r"(?i).*\.(pdf|html?|docx?|rtf|png|jpe?g|gif|svg|qml|qmd|sld|lyr|prj|cpg|csvt)",
    r"(?i)(.*/)?(read_?me|licen[cs]e|copying|copyright|notice|citation|changelog)"
    r"([-_ .][^/]*\.(txt|md)|\.(txt|md|rst|cff))?",
)
_SIDECARS = r"(?i)\.(shx|dbf|prj|cpg|qpj|qix|fix|sb[nx]|ai[nh]|cst|idx|(shp\.)?xml)"


def unpack_stream(data: bytes, kind: str, path: PathLike, limit: int) -> bytes:
    with parsing(path, kind), import_module(STREAMS[kind]).open(io.BytesIO(data)) as file:
        return _within(limit, file, path)


def open_zip(file: IO[bytes], path: PathLike) -> ZipFile:
    """An archive that claims no more than its size can unpack to, nor more than the limit."""
    from zipfile import ZipFile

    archive = ZipFile(file)
    claimed = sum(member.file_size for member in archive.infolist())
    if claimed > min(MAX_UNPACKED_BYTES, _DEFLATE_RATIO * file.seek(0, os.SEEK_END)):
        raise InputError(
            f"{path}: the archive claims to hold {claimed:,} bytes, which is more than it can, "
            f"or than the limit of {MAX_UNPACKED_BYTES >> 30} GiB"
        )
    return archive


def member_names(archive: ZipFile) -> list[str]:
    """Without folders, and what a file manager leaves in them."""
    return [name for name in archive.namelist() if not re.fullmatch(_LITTER, name)]


def data_set(names: Collection[str], path: PathLike) -> str:
    """The one member that holds the data; for a shapefile, its .shp."""
    shapes = {name[:-4] for name in names if name.lower().endswith(".shp")}

    def is_sidecar(name: str) -> bool:
        suffix = re.search(_SIDECARS + "$", name)
        return suffix is not None and name[: suffix.start()] in shapes

    found = [name for name in names if not is_sidecar(name)]
    for aside in _ASIDES:
        found = [name for name in found if not re.fullmatch(aside, name)] or found
    if "doc.kml" in found:  # a KMZ, whose other files are icons and models
        found = [name for name in found if name.lower().endswith(".kml")]
    if not found:
        raise InputError(f"{path}: the archive is empty")
    if len(found) > 1:
        raise InputError(
            f"{path}: the archive holds {len(found):,} data sets, {listing(map(repr, found))}; "
            "unpack it, and give one of them"
        )
    return found[0]


def unpack_member(archive: ZipFile, name: str, path: PathLike, limit: int) -> bytes:
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    member = archive.getinfo(name)
    if member.flag_bits & 1:
        raise InputError(f"{path}: {name!r} is encrypted; unpack it first")
    # With the other methods, zipfile unpacks a block whole, however large it turns out.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"{path}: {name!r} is not packed by Deflate; unpack it first")
    with archive.open(member) as file:
        return _within(limit, file, path)


def _within(limit: int, file: IO[bytes], path: PathLike) -> bytes:
    trusted = min(limit, _TRUSTED_BYTES)
    data = file.read(trusted + 1)
    size = len(data)
    if size <= trusted:
        return data
    while size <= limit and (data := file.read(1 << 20)):
        size += len(data)
    if size > limit:
        raise InputError(f"{path}: the file unpacks to more than the limit of {limit >> 20:,} MiB")
    file.seek(0)
    return file.read(size)
