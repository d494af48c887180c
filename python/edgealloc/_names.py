"""The names of terminals or servers, and finding them by name or position."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from edgealloc._errors import InputError
from edgealloc._types import Integers
from edgealloc._wording import listing


class Names:
    """Optional distinct names. A column of a million stays a column until all are asked for."""

    def __init__(self, noun: str, count: int, labels: Any = None, argument: str = "") -> None:
        self.noun = noun
        self.count = count
        self.labels = None if labels is None else _checked(labels, noun, count, argument)

    @cached_property
    def all(self) -> tuple[str, ...] | None:
        if self.labels is None:
            return None
        return tuple(map(str, getattr(self.labels, "to_list", lambda: self.labels)()))

    @cached_property
    def _positions(self) -> dict[str, int]:
        names = self.all if self.all is not None else map(str, range(self.count))
        return {name: k for k, name in enumerate(names)}

    def __getitem__(self, position: int | np.integer[Any]) -> str:
        """The name, or else the position as text."""
        return str(position if self.labels is None else self.labels[int(position)])

    def describe(self, position: int | np.integer[Any]) -> str:
        """As in "server Paris" and "terminal 7"."""
        return f"{self.noun} {self[position]}"

    def describe_all(self, positions: Sequence[int] | Integers) -> str:
        """As in "servers Paris and Milan"."""
        plural = "" if len(positions) == 1 else "s"
        return f"{self.noun}{plural} {listing((self[k] for k in positions), len(positions))}"

    def position(self, key: object, argument: str) -> int:
        """Where `key` is: an int is a position and a str is a name."""
        if isinstance(key, str):
            if self.labels is None:
                raise InputError(f"{argument} names {key!r}, but the {self.noun}s have no names")
            if key not in self._positions:
                known = listing(map(repr, self._positions), self.count)
                raise InputError(f"{argument} names no {self.noun} {key!r}; there are {known}")
            return self._positions[key]
        if isinstance(key, bool) or not isinstance(key, int | np.integer):
            raise InputError(f"{argument} holds {key!r}; a {self.noun} is a position or a name")
        if not 0 <= key < self.count:
            raise InputError(
                f"{argument} holds position {key}, but {self.noun}s go from 0 to {self.count - 1}"
            )
        return int(key)

    def order_of(self, labels: Iterable[object], argument: str) -> list[int]:
        """Where each of these is among `labels`, which must hold each once and nothing else."""
        given = [str(label) for label in labels]
        refuse_repeats(given, argument)
        places = {label: k for k, label in enumerate(given)}
        missing = [repr(name) for name in self._positions if name not in places]
        unknown = [repr(label) for label in given if label not in self._positions]
        if missing or unknown:
            faults = [f"missing {listing(missing)}"] * bool(missing)
            faults += [f"unknown {listing(unknown)}"] * bool(unknown)
            if self.labels is None:
                faults.append(f"the {self.noun}s have no names, so give {self.noun}_names")
            raise InputError(
                f"the labels of {argument} do not match the {self.noun}s: {'; '.join(faults)}"
            )
        return [places[name] for name in self._positions]


def refuse_repeats(names: Sequence[str], argument: str) -> None:
    if len(set(names)) != len(names):
        repeated = [repr(name) for name, times in Counter(names).items() if times > 1]
        raise InputError(f"{argument} repeats {listing(repeated)}")


def is_pandas(value: object) -> bool:
    """Whether this is a pandas DataFrame or Series, without importing pandas."""
    return hasattr(value, "iloc")


def is_numbered(labels: Any) -> bool:
    """Whether these are the positions that pandas makes up in place of labels."""
    return getattr(labels, "start", None) == 0 and labels.step == 1


def _checked(labels: Any, noun: str, count: int, argument: str) -> Any:
    if isinstance(labels, str | bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise InputError(f"{argument} must be a sequence with a name for each {noun}")
    column: Any = labels
    if hasattr(column, "n_unique"):  # a Polars Series
        distinct = column.n_unique() == len(column)
    elif hasattr(column, "inferred_type"):  # a pandas Index; 1 and "1" would be one name
        distinct = column.is_unique and not column.inferred_type.startswith("mixed")
    else:
        column, distinct = tuple(map(str, column)), False
    if len(column) != count:
        raise InputError(f"{argument} has {len(column):,} names for {count:,} {noun}s")
    if not distinct:
        refuse_repeats([str(label) for label in column], argument)
    return column
