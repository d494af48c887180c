"""Where the command's output goes: the terminal, and files."""

from __future__ import annotations

import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from edgealloc._base.atomic import check_writable, write_atomically
from edgealloc._base.console import printable
from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra

_QUIET_SECONDS = 0.5


def say(text: object, error: bool = False) -> None:
    """Print, with nothing in a name that a terminal would obey or could not encode."""
    stream = sys.stderr if error else sys.stdout
    plain = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], str(text))
    # Under a spinner, the stream is Rich's stand-in, which has no encoding of its own.
    encoding = getattr(stream, "rich_proxied_file", stream).encoding
    plain = printable(plain, encoding)
    print(plain.encode(encoding, "backslashreplace").decode(encoding), file=stream)


@contextmanager
def working(activity: str) -> Iterator[None]:
    """A spinner on stderr, if that is a terminal and the work turns out to be slow."""
    if not sys.stderr.isatty():
        yield
        return
    from threading import Event, Thread

    def spin() -> None:
        if not done.wait(_QUIET_SECONDS):
            from rich.console import Console

            with Console(stderr=True, markup=False, emoji=False, highlight=False).status(activity):
                done.wait()

    done, spinner = Event(), Thread(target=spin, daemon=True)
    spinner.start()
    try:
        yield
    finally:
        done.set()
        spinner.join()


def check_target(
    path: Path | None, option: str, suffixes: Collection[str], inputs: Iterable[Path]
) -> None:
    """Refuse, before any work, a file that could not or must not be written."""
    if path is None:
        return
    with suppress(OSError):  # what cannot be examined is refused below, or when it is read
        if any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{option} {path} is one of the inputs, and would be overwritten")
    check_writable(path, suffixes, f"{option} {path}")


def check_picture(path: Path | None, inputs: Iterable[Path]) -> None:
    check_target(path, "--plot", (".png", ".svg", ".pdf"), inputs)
    if path is not None:
        with needs_extra("plot", "--plot"):
            import matplotlib  # noqa: F401


def write_picture(path: Path | None, result: Any) -> None:
    if path is not None:
        from edgealloc._views.plot.figures import save

        with working("Drawing"):
            write_atomically(path, lambda file: save(result, file, path.suffix.lower()))
