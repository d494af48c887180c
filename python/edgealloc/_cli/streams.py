"""Standard streams that may be full, closed, or without a reader."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO


class OutputError(Exception):
    """Stdout cannot be written. It is no OSError, which libraries on the way would catch."""


class ReaderGoneError(OutputError):
    """The other end of the pipe wants no more, as with `| head`."""


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Whoever prints, a failure of stdout raises OutputError, and one of stderr is passed over."""
    stdout: Any = _Guard(sys.stdout, essential=True)
    stderr: Any = _Guard(sys.stderr, essential=False)
    with redirect_stdout(stdout), redirect_stderr(stderr):
        yield


class _Guard:
    """A text stream. Python has None in place of one that was closed at the start."""

    def __init__(self, stream: TextIO | None, essential: bool) -> None:
        self._stream, self._essential = stream, essential
        self.encoding = getattr(stream, "encoding", None) or "utf-8"

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        try:
            if self._stream is None:
                raise OSError(errno.EBADF, "it is closed")
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self._discard_buffer()
            if self._essential:
                kind = ReaderGoneError if isinstance(error, BrokenPipeError) else OutputError
                raise kind(f"cannot write to stdout: {error.strerror or error}") from None
        return len(text)

    def flush(self) -> None:
        """Each write has done so."""

    def _discard_buffer(self) -> None:
        """Or the interpreter would try to write it again at exit, and complain."""
        if self._stream is not None:
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
