"""Where the command's output goes: the terminal, and files."""

from __future__ import annotations

import re
import sys
from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._base.wording import listing
from edgealloc.files._results.atomic import write_atomically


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
