"""Unpacking archives within the limits."""

from __future__ import annotations

import os
from typing import IO, TYPE_CHECKING

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_UNPACKED_BYTES = 16 << 30
_DEFLATE_RATIO = 1032  # the most that the method can pack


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
