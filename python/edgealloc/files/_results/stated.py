"""The limits that a saved plan says it was made under, read before there is a problem."""

from __future__ import annotations

from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._model.options import OPTIONS
from edgealloc.files._results.claims import stated_number
from edgealloc.files._results.saved_file import SavedFile


def stated_options(file: SavedFile) -> dict[str, Any]:
    """By the name of the option, and with servers as text. A table states none."""
    path, record = file.path, file.record or {}
    stated = {}
    for name, option in OPTIONS.items():
        if (saved := option.saved) is None:
            continue
        if (value := record.get(saved.key, saved.if_absent)) == saved.if_absent:
            continue
        if not isinstance(value, list if option.flag.takes == "servers" else int | float):
            raise InputError(f"{path}: {saved.key} is malformed")
        if option.flag.takes == "amount":
            value = stated_number(record, saved.key, path)
        stated[name] = _named(value, record) if isinstance(value, list) else value
    return stated


def _named(servers: list[Any], record: dict[str, Any]) -> list[str]:
    """JSON has their positions, and GeoJSON their names."""
    names = record.get("server_names")
    by_position = dict(enumerate(names)) if isinstance(names, list) else {}
    return [str(by_position.get(i, i) if isinstance(i, int) else i) for i in servers]
