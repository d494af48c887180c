"""The names of terminals or servers, and finding them by name or position."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.forks import polars_hangs
from edgealloc._base.frames import is_column, is_wide, listed
from edgealloc._base.shortening import shortened_apart
from edgealloc._base.types import Integers
from edgealloc._base.wording import LISTED, escaped, listing, plural


class Names:
    """Optional distinct names. A column of a million stays a column until all are asked for.

    `rows` is the pandas Index of the table that they came from, whether or not it names them.
    `second` has the ids, or else the rows, of sites that are shown by another column. Either finds
    a site, and no site's name is the second name of another.
    """

    rows: Any = None
    second: Names | None = None

    def __init__(
        self, noun: str, count: int, labels: Any = None, argument: str = "", rows: Any = None
    ) -> None:
        self.noun = noun
        self.count = count
        self.labels = None if labels is None else _checked(labels, noun, count, argument)
        self.rows = rows

    def called(self, noun: str) -> Names:
        """The same names, of sites that have become terminals or servers."""
        names = copy.copy(self)
        names.noun = noun
        names.second = None if self.second is None else self.second.called(noun)
        return names

    def shown_as(self, texts: Sequence[str]) -> Names:
        """Names from texts that may repeat or be blank. These become the second names."""
        from edgealloc._tables.site_names import repeated, told_apart

        ids = self.spellings
        labels = told_apart(texts, ids, ids_name_too=True)
        if repeated(labels).any():  # a text was itself like "Salem (7)"
            labels = [f"{text} ({k})" if text else k for text, k in zip(texts, ids, strict=True)]
        names = Names(self.noun, self.count, rows=self.rows)
        names.labels, names.second = tuple(labels), self
        return names

    @property
    def numbered(self) -> Names:
        """The names to which integers may refer."""
        return self.second or self

    @property
    def ids(self) -> Integers | None:
        """The names as integers, if they were given so."""
        return self.labels if isinstance(self.labels, np.ndarray) else None

    @cached_property
    def all(self) -> tuple[str, ...] | None:
        return None if self.labels is None else tuple(map(str, listed(self.labels)))

    @property
    def spellings(self) -> Sequence[str]:
        """Each one's very name, or else its position."""
        return self.all or list(map(str, range(self.count)))

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.spellings)}

    @cached_property
    def known(self) -> dict[str, int]:
        """`positions`, followed by those of the second names."""
        return self.positions if self.second is None else self.positions | self.second.positions

    def find(
        self,
        labels: Sequence[str],
        match: Callable[[Sequence[str], Sequence[str]], Integers] | None = None,
    ) -> Integers:
        """Whom each label names, or -1. `match` finds labels in a list, if not to the letter."""
        if match is None:
            found = np.array([self.known.get(label, -1) for label in labels], np.intp)
        else:
            found = np.array([*self.known.values(), -1], np.intp)[match(labels, list(self.known))]
        if self.second is not None and self.second.labels is not None:
            # "Salem (7)" is plain "Salem" once its namesakes are gone.
            for k in np.flatnonzero(found < 0).tolist():
                place = self.second.positions.get(labels[k].rpartition(" (")[2][:-1])
                if place is not None and labels[k] == f"{self[place]} ({self.second[place]})":
                    found[k] = place
        return found

    def refuse_twice(self, found: Integers, source: object) -> None:
        """Raise if different labels have found the same one."""
        if len(twice := np.flatnonzero(np.bincount(found[found >= 0]) > 1)):
            raise InputError(f"{source} has {self.describe(twice[0])} under two names")

    def __getitem__(self, position: int | np.integer[Any]) -> str:
        """The name as it is, or else the position as text. For people, it must be `escaped`."""
        return str(position if self.labels is None else self.labels[int(position)])

    def describe(self, position: int | np.integer[Any]) -> str:
        """As in "server Paris" and "terminal 7"."""
        return f"{self.noun} {escaped(self[position])}"

    def describe_all(self, positions: Sequence[int] | Integers) -> str:
        """As in "servers Paris and Milan"."""
        names = listing((self[k] for k in positions), len(positions))
        return f"{plural(self.noun, len(positions))} {names}"

    def short(self, positions: Iterable[int | np.integer[Any]]) -> list[str]:
        """The names for a summary or a table. Errors keep them whole, to be searched for."""
        if self.noun == "server":  # few enough to be told from all others, shown or not
            return [self._all_short[k] for k in positions]
        return shortened_apart(self[k] for k in positions)

    def in_short(self, positions: Sequence[int] | Integers, most: int = LISTED) -> str:
        """As in "Paris and Milan"."""
        return listing(self.short(positions[:most]), len(positions), most)

    def describe_in_short(self, positions: Sequence[int] | Integers) -> str:
        """As `describe_all`, with `short` names."""
        return f"{plural(self.noun, len(positions))} {self.in_short(positions)}"

    @cached_property
    def _all_short(self) -> list[str]:
        return shortened_apart(self.spellings)

    def position(self, key: object, argument: str) -> int:
        """Where `key` is: an int is a position and a str is a name."""
        if isinstance(key, str):
            if self.labels is None:
                raise InputError(f"{argument} names {key!r}, but the {self.noun}s have no names")
            if key not in self.known:
                known = listing(map(repr, self.positions), self.count)
                raise InputError(f"{argument} names no {self.noun} {key!r}; there are {known}")
            return self.known[key]
        if isinstance(key, bool) or not isinstance(key, int | np.integer):
            raise InputError(f"{argument} holds {key!r}; a {self.noun} is a position or a name")
        if not 0 <= key < self.count:
            hint = f"; for the name, write '{key}'" if str(key) in self.known else ""
            raise InputError(
                f"{argument} holds position {key}, "
                f"but {self.noun}s go from 0 to {self.count - 1}{hint}"
            )
        return int(key)

    def order_of(self, labels: Iterable[object], argument: str) -> list[int]:
        """Where each of these is among `labels`, which must hold each once and nothing else."""
        given = [str(label) for label in labels]
        places = {label: k for k, label in enumerate(given)}
        if len(given) != self.count or places.keys() != self.positions.keys():
            raise self.mismatch(given, argument)
        return [places[name] for name in self.positions]

    def mismatch(self, labels: Sequence[str], argument: str) -> InputError:
        """The error for labels that are not these names."""
        refuse_repeats(labels, argument)
        given = set(labels)
        missing = [repr(name) for name in self.positions if name not in given]
        unknown = [repr(label) for label in labels if label not in self.positions]
        faults = []
        if missing:
            faults.append(f"missing {listing(missing)}")
        if unknown:
            faults.append(f"unknown {listing(unknown)}")
        if self.labels is None:
            faults.append(f"the {self.noun}s have no names, so give {self.noun}_names")
        return InputError(
            f"the labels of {argument} do not match the {self.noun}s: {'; '.join(faults)}"
        )


def refuse_repeats(names: Sequence[str], argument: str) -> None:
    if len(set(names)) != len(names):
        repeated = [repr(name) for name, times in Counter(names).items() if times > 1]
        raise InputError(f"{argument} repeats {listing(repeated)}")


def integers(labels: Any) -> Integers | None:
    """A copy of a sequence or column as an array, if it holds only integers that NumPy can."""
    if not len(labels):
        return None
    if isinstance(labels, list | tuple) or is_wide(labels) or hasattr(labels, "to_pylist"):
        labels = listed(labels)
        if not all(type(label) is int or isinstance(label, np.integer) for label in labels):
            return None
    elif not isinstance(listed(labels.head(1) if hasattr(labels, "head") else labels[:1])[0], int):
        return None
    array = np.asarray(labels).copy()
    if array.dtype.kind == "O" and not isinstance(labels, list):
        return integers(array.tolist())
    return array if array.dtype.kind in "iu" and array.ndim == 1 else None


def _polars_compares(column: Any) -> bool:
    """Whether this is a Polars Series of names that it can count, and write as they are spelt."""
    if not hasattr(type(column), "n_unique") or polars_hangs():
        return False
    return str(column.dtype) != "Object" and not column.has_nulls()


def _checked(labels: Any, noun: str, count: int, argument: str) -> Any:
    if isinstance(labels, str | bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise InputError(f"{argument} must be a sequence with a name for each {noun}")
    column: Any = labels
    if not (is_column(column) or isinstance(column, np.ndarray)):
        column = list(column)
    if (ids := integers(column)) is not None:
        column, distinct = ids, bool(np.diff(np.sort(ids)).all())
    elif _polars_compares(column):
        distinct = column.n_unique() == len(column)
    elif hasattr(column, "inferred_type"):  # a pandas Index; 1 and "1" would be one name
        distinct = column.is_unique and not column.inferred_type.startswith("mixed")
    else:
        texts = column if isinstance(column, np.ndarray) else listed(column)
        column, distinct = tuple(map(str, texts)), False
    if len(column) != count:
        raise InputError(f"{argument} has {len(column):,} names for {count:,} {noun}s")
    if not distinct:
        refuse_repeats([str(label) for label in column], argument)
    return column
