"""Getting a file's bytes within the limit, and reporting what is wrong with them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from edgealloc._base.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 2 << 30


@dataclass(frozen=True, eq=False)
class InMemory:
    """A frame or an array that is given where a path could be. Messages call it by its argument."""

    argument: str
    value: Any

    def __str__(self) -> str:
        return self.argument


Input: TypeAlias = PathLike | InMemory


def as_input(value: Any, argument: str) -> Input:
    return value if isinstance(value, str | os.PathLike) else InMemory(argument, value)


def checked_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a str or a path, not {type(path).__name__}")
    if "\0" in str(path):
        raise InputError(f"path is {str(path)!r}, but no file's name holds a NUL")
    return Path(path)


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES, may_be_empty: bool = False) -> bytes:
    """The whole of a file or pipe that is not over the limit."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB")
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            chunks = [file.read(size)]
            while chunks[-1] or len(chunks) == 1:  # a pipe has no size
                chunks.append(file.read(1 << 20))
                if len(chunks) > 2 + (limit >> 20):
                    raise too_large
    except OSError as error:
        raise unreadable(path, error) from None
    data = b"".join(filter(None, chunks))
    if not may_be_empty and (not data or data.isspace()):
        raise InputError(f"{path}: the file is empty")
    return data


def unreadable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"{path}: cannot read the file: {error.strerror or error}")


@contextmanager
def parsing(path: object, form: str) -> Iterator[None]:
    """Turn whatever a library's parser raises for a malformed file into an InputError."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:300] or type(error).__name__
        raise InputError(f"{path}: cannot read this as {form}: {cause}") from None
