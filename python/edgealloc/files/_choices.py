"""The columns that a user may name where guessing would be wrong."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing

KEYS = (
    *("lat", "lon", "name", "server_lat", "server_lon", "server_name"),
    *("capacity", "value", "source", "target"),
)


class Choice(NamedTuple):
    """The column that a user chose, by heading or by number from 1, and the option to do so."""

    column: str | int | None
    option: str


class Choices:
    """Hands out the choices, and notices one that no file had a use for."""

    def __init__(self, columns: Mapping[str, str | int | None] | None) -> None:
        self._columns = {key: value for key, value in (columns or {}).items() if value is not None}
        if unknown := [repr(key) for key in self._columns if key not in KEYS]:
            raise InputError(f"columns has {listing(unknown)}; its keys are {', '.join(KEYS)}")
        self._unused = set(self._columns)

    def __getitem__(self, key: str) -> Choice:
        self._unused.discard(key)
        return Choice(self._columns.get(key), _option(key))

    def refuse_unused(self) -> None:
        if self._unused:
            raise InputError(
                f"these inputs have no use for {listing(map(_option, sorted(self._unused)))}"
            )


def _option(key: str) -> str:
    return "--value" if key == "value" else f"--{key.replace('_', '-')}-column"


class Settings(NamedTuple):
    """What a user has said about how to read the files."""

    choices: Choices
    km_per_ms: float
    needs_capacity: bool
