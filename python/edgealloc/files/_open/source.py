"""A file as every reader gets it: unpacked, with its format known."""

from __future__ import annotations

from dataclasses import dataclass

from edgealloc.files._open.access import MAX_FILE_BYTES, PathLike, read_bytes
from edgealloc.files._open.kinds import recognise
from edgealloc.files._open.text import to_utf8


@dataclass
class Source:
    path: PathLike  # for messages
    data: bytes
    kind: str  # as `recognise` names it
    packing: str | None = None  # such as "gzip" or "zip member x.csv"
    encoding: str | None = None  # the user's choice, and once decoded the one that was used
    _text: bytes | None = None

    def text(self) -> bytes:
        """The text in UTF-8, composed, with no byte order mark and with line feeds."""
        if self._text is None:
            self._text = to_utf8(self.data, self.path)
        return self._text


def open_source(path: PathLike, encoding: str | None = None, limit: int = MAX_FILE_BYTES) -> Source:
    """The data set in a file or pipe, if it is of a format that is read and within the limit."""
    data = read_bytes(path, limit)
    return Source(path, data, recognise(data), encoding=encoding)
