"""Where the command's output goes: the terminal, and files."""

from __future__ import annotations

import os
import re
import secrets
import stat
import sys
from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._base.wording import listing


def say(text: object, error: bool = False) -> None:
    """Print, with nothing in a name that a terminal would obey or could not encode."""
    stream = sys.stderr if error else sys.stdout
    plain = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], str(text))
    print(plain.encode(stream.encoding, "backslashreplace").decode(stream.encoding), file=stream)


def working(activity: str) -> AbstractContextManager[Any]:
    """A spinner on stderr, if that is a terminal."""
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True, markup=False, emoji=False, highlight=False).status(activity)


def check_target(
    path: Path | None, option: str, suffixes: Collection[str], inputs: Iterable[Path]
) -> None:
    """Refuse, before any work, a file that could not or must not be written."""
    if path is None:
        return
    try:
        if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{option} {path} is one of the inputs, and would be overwritten")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{option} {path}: the formats are {listing(suffixes)}")
        if path.exists() and not path.is_file():
            raise InputError(f"{option} {path} is not a regular file")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{option} {path}: there is no folder {path.parent}")
    except (OSError, RuntimeError) as error:  # the latter for a loop of links
        raise InputError(f"{option} {path}: {error}") from None


def check_picture(path: Path | None, inputs: Iterable[Path]) -> None:
    check_target(path, "--plot", (".png", ".svg", ".pdf"), inputs)
    if path is not None:
        with needs_extra("plot", "--plot"):
            import matplotlib  # noqa: F401


def write_picture(path: Path | None, result: Any) -> None:
    if path is not None:
        from edgealloc._views.plot.figures import save

        write_atomically(path, lambda file: save(result, file, path.suffix.lower()))


def write_atomically(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """The file is either whole or as it was before, and at no time open to more people."""
    target = path.resolve()
    partial = target.with_name(f".edgealloc-{secrets.token_hex(6)}.partial")
    try:
        old = target.stat() if target.exists() else None
        mode = 0o666 if old is None else old.st_mode & 0o600  # less the umask
        with (
            open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file,
            working("Writing"),
        ):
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
