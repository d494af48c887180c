"""The file of a saved plan, opened and parsed once however many questions are put to it."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from edgealloc.files._open.source import Source, open_source
from edgealloc.files._open.text import decode, find_encoding, is_json, parse_json
from edgealloc.files._results.claims import checked_version


class SavedFile:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self._encoding = path, encoding

    @cached_property
    def source(self) -> Source:
        return open_source(self.path, self._encoding)

    @cached_property
    def record(self) -> dict[str, Any] | None:
        """JSON or GeoJSON, of a version that is known. None for a table."""
        data, path = self.source.data, self.path
        if not is_json(data):
            return None
        encoding = find_encoding(data, path, self.source.chosen_encoding)
        record = parse_json(decode(data, path, encoding).encode(), path)
        record = record if isinstance(record, dict) else {}
        checked_version(record.get("format_version"), path)
        return record
