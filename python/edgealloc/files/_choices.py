"""What a user may say about the files, where guessing would be wrong."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._tables.roles import ColumnChoice

KEYS = (
    *("lat", "lon", "name", "server_lat", "server_lon", "server_name"),
    *("capacity", "cost", "demand", "value", "source", "target"),
)


FILES = "terminals", "servers", "links", "topology", "terminal_delay", "server_delay", "delay"
KM_PER_MS = 200.0  # unless another speed is given
AGGREGATES = "min", "median", "mean", "p95", "max"

SheetChoice: TypeAlias = str | int | Mapping[str, str | int] | None


class Choices:
    """Hands out the chosen columns and sheets, and notices one that no file had a use for."""

    def __init__(
        self, columns: Mapping[str, str | int | None] | None, sheet: SheetChoice = None
    ) -> None:
        self._columns = {key: value for key, value in (columns or {}).items() if value is not None}
        self._sheets: dict[str, str | int | None]
        self._sheets = dict(sheet) if isinstance(sheet, Mapping) else {"": sheet}
        for argument, given, keys in (
            ("columns", self._columns, KEYS),
            ("sheet", self._sheets, FILES),
        ):
            if unknown := [repr(key) for key in given if key and key not in keys]:
                raise InputError(
                    f"{argument} has {listing(unknown)}; its keys are {', '.join(keys)}"
                )
        self._unused = set(map(_option, self._columns))
        self._unused |= {f"--sheet {role}".strip() for role in self._sheets if sheet is not None}

    def __getitem__(self, key: str) -> ColumnChoice:
        self.use(choice := self.peek(key))
        return choice

    def peek(self, key: str) -> ColumnChoice:
        """For a reader that does not know yet whether it will `use` the choice."""
        return ColumnChoice(self._columns.get(key), _option(key))

    def use(self, choice: ColumnChoice) -> None:
        if choice.is_made:
            self._unused.discard(choice.option)

    def sheet(self, role: str) -> str | int | None:
        """That of the file in this role, or else that of every file."""
        key = role if role in self._sheets else ""
        self._unused.discard(f"--sheet {key}".strip())
        return self._sheets.get(key)

    def refuse_unused(self) -> None:
        if self._unused:
            raise InputError(f"these inputs have no use for {listing(sorted(self._unused))}")


def _option(key: str) -> str:
    return "--value" if key == "value" else f"--{key.replace('_', '-')}-column"


class Settings(NamedTuple):
    """What a user has said about how to read the files."""

    choices: Choices
    km_per_ms: float = KM_PER_MS
    needs_capacity: bool = True
    needs_cost: bool = True
    encoding: str | None = None
    crs: Any = None
    skip_unlocated: bool = False
    aggregate: str | None = None
