"""Writing a file whole, or not at all."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import IO

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing


def check_writable(path: Path, suffixes: Collection[str], place: str) -> None:
    """Refuse, before any work, a file that could not be written. Messages call it `place`."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{place}: the formats are {listing(suffixes)}")
    try:
        is_special = path.exists() and not path.is_file()
        has_folder = path.resolve().parent.is_dir()
    except (OSError, RuntimeError) as error:  # the latter for a loop of links
        raise InputError(f"{place}: {error}") from None
    if is_special:
        raise InputError(f"{place} is not a regular file")
    if not has_folder:
        raise InputError(f"{place}: there is no folder {path.parent}")


def write_atomically(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """The file is either whole or as it was before, and at no time open to more people."""
    target = path.resolve()
    partial = target.with_name(f".edgealloc-{os.urandom(6).hex()}.partial")
    try:
        old = target.stat() if target.exists() else None
        mode = 0o666 if old is None else old.st_mode & 0o600  # less the umask
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        if old is not None:
            _copy_permissions(old, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None
    except UnicodeEncodeError as error:  # half a surrogate pair, which only JSON can spell
        raise InputError(f"{path}: cannot write {error.object[:60]!r} in UTF-8") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _copy_permissions(old: os.stat_result, path: Path) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if sys.platform != "win32" and path.stat().st_gid != old.st_gid:
        try:
            os.chown(path, -1, old.st_gid)
        except OSError:  # the rights of one group must not pass to another
            mode &= ~stat.S_IRWXG
    path.chmod(mode)
