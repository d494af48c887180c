"""What the rest of the package knows of the delays from terminals to servers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers

BLOCK_DELAYS = 1 << 20

_Result = TypeVar("_Result")


class Delays(ABC):
    """An n x m matrix that may never exist as a whole."""

    shape: tuple[int, int]
    in_memory = True  # else the core cannot read them, and they have no `source`
    is_computed = False  # then none can be bad

    @abstractmethod
    def source(self) -> _core.Source:
        """The view that the core reads."""

    @abstractmethod
    def rows(self, which: slice | Integers) -> Floats:
        """Some rows, with inf where a pair is forbidden."""

    def of_servers(self, servers: Integers) -> Delays:
        """Those to just a few of the servers."""
        from edgealloc._model.delays.dense import Matrix

        return Matrix(np.concatenate([block[:, servers] for _, block in self.blocks()]))

    def require_in_memory(self, purpose: str) -> None:  # noqa: B027
        """Raise an InputError if there is no `source`, which `purpose` needs."""

    def public(self) -> Any:
        """What `Problem.terminal_delay` shows."""
        return self

    def cell(self, terminal: int, server: int) -> Any:
        """One value as the user gave it, for a message."""
        return self.rows(slice(terminal, terminal + 1))[0, server]

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Every row in turn, in bounded memory. With no terminals, there is one empty block."""
        terminals, servers = self.shape
        step = max(BLOCK_DELAYS // servers, 1)
        for first in range(0, max(terminals, 1), step):
            span = slice(first, first + step)
            yield span, self.rows(span)

    def map_parts(self, function: Callable[..., _Result], *aligned: NDArray[Any]) -> list[_Result]:
        """`function(first row, delays, *parts of aligned)` for each part that lies in one place."""
        return [function(0, self, *aligned)]

    def map_blocks(self, function: Callable[..., _Result], *aligned: NDArray[Any]) -> list[_Result]:
        """`function(first row, rows, *parts of aligned)` for each block of each part."""
        parts = self.map_parts(partial(_each_block, function), *aligned)
        return [result for part in parts for result in part]

    def assigned(self, assignment: Integers) -> Floats:
        """Each terminal's delay to its server; NaN where it has none."""
        return self.source().assigned(np.asarray(assignment, np.int32))

    def at(self, terminals: Integers, servers: Integers) -> Floats:
        """The delays of a few pairs."""
        delays = np.empty(len(terminals))
        for span, rows in self._blocks_of(terminals):
            delays[span] = rows[np.arange(len(rows)), servers[span]]
        return delays

    def between(self, terminals: Integers, servers: Integers) -> Floats:
        """From these terminals to these servers, without all their rows in memory at once."""
        delays = np.empty((len(terminals), len(servers)))
        for span, rows in self._blocks_of(terminals):
            rows.take(servers, axis=1, out=delays[span], mode="clip")  # "raise" would take a copy
        return delays

    def nearest(self, terminals: Integers, servers: Integers) -> Floats:
        """From each of a few terminals to the nearest of some servers."""
        delays = np.empty(len(terminals))
        for span, rows in self._blocks_of(terminals):
            delays[span] = rows[:, servers].min(axis=1)
        return delays

    def _blocks_of(self, terminals: Integers) -> Iterator[tuple[slice, Floats]]:
        step = 1 + BLOCK_DELAYS // self.shape[1]
        for first in range(0, len(terminals), step):
            span = slice(first, first + step)
            yield span, self.rows(terminals[span])

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        rows, *servers = key if isinstance(key, tuple) else (key,)
        if isinstance(rows, slice):
            return self.rows(rows)[(slice(None), *servers)]
        chosen = np.arange(len(self))[rows]
        places = np.arange(chosen.size).reshape(chosen.shape)
        return self.rows(chosen.ravel())[(places, *servers)]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("these delays are not stored as one array")
        return np.asarray(self.rows(slice(None)), dtype)

    def __repr__(self) -> str:
        return f"<delays of {self.shape[0]:,} terminals to {self.shape[1]:,} servers>"


def _each_block(
    function: Callable[..., _Result], first: int, part: Delays, *aligned: NDArray[Any]
) -> list[_Result]:
    return [
        function(first + span.start, block, *(a[span] for a in aligned))
        for span, block in part.blocks()
    ]


def checked_shape(
    shape: tuple[int, ...], argument: str = "terminal_delay", most_servers: int = _core.MAX_SERVERS
) -> tuple[int, int]:
    """`shape`, if it has terminals and servers within the limits."""
    if len(shape) != 2:
        raise InputError(
            f"{argument} has shape {shape}; it needs a row for each terminal "
            "and a column for each server"
        )
    terminals, servers = shape
    if terminals > _core.MAX_TERMINALS:
        raise InputError(
            f"{argument} has {terminals:,} terminals; the limit is {_core.MAX_TERMINALS:,}"
        )
    if servers > most_servers:
        hint = ". If it is transposed, make terminals the rows" if terminals < servers else ""
        raise InputError(f"{argument} has {servers:,} servers; the limit is {most_servers:,}{hint}")
    if servers == 0:
        raise InputError(f"{argument} has no servers; at least one must hold the database")
    return int(terminals), int(servers)
