"""NumPy's own files. They are never unpickled, and no header is believed before it is checked."""

from __future__ import annotations

import io
import math
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike, parsing, unreadable
from edgealloc.files._open.kinds import kind_of_zip
from edgealloc.files._open.packing import member_names, open_zip


def is_npy(path: PathLike) -> bool:
    return _starts_with(path, b"\x93NUMPY")


def is_npz(path: PathLike) -> bool:
    if not _starts_with(path, b"PK\x03\x04"):
        return False
    with parsing(path, "a .npz file or zip archive"), Path(path).open("rb") as file:
        return kind_of_zip(member_names(open_zip(file, path))) == "npz"


def map_npy(path: PathLike) -> NDArray[Any]:
    """The array in a file, mapped into memory and not yet read."""
    with parsing(path, "a .npy file"), Path(path).open("rb") as file:
        _check_header(file, Path(path).stat().st_size, str(path))
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def parse_npy(data: bytes, path: object) -> NDArray[Any]:
    """The array in what cannot be mapped: a pipe, or a packed file."""
    with parsing(path, "a .npy file"):
        return _read_array(io.BytesIO(data), len(data), str(path))


def read_npz(path: PathLike, data: bytes | None = None) -> dict[str, NDArray[Any]]:
    """The arrays in a file, or in its `data` if that has been read."""
    arrays = {}
    with parsing(path, "a .npz file"), io.BytesIO(data) if data else Path(path).open("rb") as file:
        archive = open_zip(file, path)
        for member in map(archive.getinfo, member_names(archive)):
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as packed:
                arrays[name] = _read_array(packed, member.file_size, f"{path}: {name}")
    return arrays


def _starts_with(path: PathLike, mark: bytes) -> bool:
    """Whether this is a regular file that does. A pipe is left unread."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(len(mark)) == mark
    except OSError as error:
        raise unreadable(path, error) from None


def _read_array(file: IO[bytes], size: int, place: str) -> NDArray[Any]:
    _check_header(file, size, place)
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def _check_header(file: IO[bytes], size: int, place: str) -> None:
    formats = np.lib.format
    is_first = formats.read_magic(file) == (1, 0)
    shape, _, dtype = (
        formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise InputError(f"{place} holds pickled Python objects, which are never loaded")
    # An empty axis or type needs no bytes, and so must not excuse the other axes.
    cells = math.prod(max(length, 1) for length in shape)
    if (
        cells > max(size, _core.MAX_SERVERS)
        or math.prod(shape) * dtype.itemsize > size - file.tell()
    ):
        raise InputError(f"{place} claims the shape {shape}, but has only {size:,} bytes")
