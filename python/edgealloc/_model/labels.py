"""The one rule for labels and positions.

1. What has no labels (a list, an array, a Polars or Arrow column) is in the order of the servers
   or terminals. In it, and on its own, an int is a position and a str is a name.
2. What has labels (a Series, a DataArray, a mapping) and has those of the table that gave the
   servers or terminals, in that table's order, belongs to its rows.
3. Any other labels may be names, labels of that table's rows, or positions. A reading counts if
   it finds each server or terminal once. If none does, or two give different results, that is an
   error. An index with a name of its own holds names, where they fit.
4. Integers in a column that names servers may likewise be positions or integer ids.
5. Second names count as names, and integers are read beside them as if there were no others.

The labels of a matrix of delays are names alone; see `Names.order_of`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.frames import index_of, is_column, is_pandas, is_wide, listed
from edgealloc._base.types import Integers
from edgealloc._model.names import Names, integers

_Keys: TypeAlias = "Integers | list[Any]"

_NAMES, _ROWS, _POSITIONS = "names", "labels of the table's rows", "positions"


def in_order(given: Any, names: Names, argument: str) -> Any:
    """The values of a labelled argument, as an array in the order of `names`; others unchanged."""
    labels = _labels(given)
    if labels is None:
        return given
    values = values_of(given)
    by_second = {} if names.second is None else _orders(labels, names.second)
    readings = {how: values[order] for how, order in (by_second or _orders(labels, names)).items()}
    if not readings:
        _refuse_labels(labels, names, argument)
    return _agreed(readings, f"the labels of {argument}", names)


def named(places: Names, given: Any, argument: str) -> Names:
    """`places` under the given names. A Series of them follows the rows whose labels it has."""
    index = index_of(given) if is_column(given) else None
    if index is not None and places.rows is not None:
        orders = _orders(index, Names(places.noun, places.count, rows=places.rows))
        if _ROWS in orders:
            values = values_of(given)
            readings = {how: values[order] for how, order in orders.items()}
            given = _agreed(readings, f"the labels of {argument}", places)
    rows = index if places.rows is None else places.rows
    return Names(places.noun, places.count, given, argument, rows)


def positions_in(column: Any, values: Integers, names: Names, argument: str) -> Integers:
    """The positions that `values`, the integers of a column, stand for."""
    labels = {_NAMES: names.numbered.ids}
    if hasattr(column, "inferred_type") and names.rows is not None:  # a part of an index
        labels[_ROWS] = integers(names.rows)
    readings = {
        how: found
        for how, known in labels.items()
        if known is not None and (found := _find(values, known)) is not None
    }
    is_our_column = not is_pandas(column) and getattr(column, "name", None) == names.noun
    if _NAMES in readings and is_our_column:  # as `to_frame` makes it
        return readings[_NAMES]
    if not readings or ((values >= 0) & (values < names.count)).all():
        readings[_POSITIONS] = values
    return _agreed(readings, f"the integers in {argument}", names)


def values_of(given: Any) -> NDArray[Any]:
    """The values of a mapping or column, unchanged, with None for a missing one of pandas."""
    if isinstance(given, Mapping):
        return np.fromiter(given.values(), object, len(given))
    if is_pandas(given) and given.hasnans:
        return np.asarray(given.astype(object).where(given.notna(), None))
    if is_wide(given):
        return np.array(listed(given), object)
    return np.asarray(given)


def _labels(given: Any) -> Any:
    if isinstance(given, Mapping):
        return list(given)
    return index_of(given) if is_column(given) else None


def _keys(labels: Any) -> _Keys:
    numbers = integers(labels)
    return listed(labels) if numbers is None else numbers


def _orders(labels: Any, names: Names) -> dict[str, Integers]:
    """For each reading that fits, where each of `names` is among the labels."""
    if len(labels) != names.count:
        return {}
    keys, everyone, title = _keys(labels), np.arange(names.count), getattr(labels, "name", None)
    rows = None if names.rows is None else _keys(names.rows)
    is_rows_index = rows is not None and title in (None, names.rows.name)
    is_mapping = isinstance(labels, list)  # its keys may well have been chosen as ids
    if is_rows_index and _same(keys, rows) and not (is_mapping and names.ids is not None):
        return {_ROWS: everyone}

    by_name = None
    if names.labels is not None:
        by_name = _order(keys, list(names.all or ()) if names.ids is None else names.ids)
    if by_name is not None and (title is not None or not isinstance(keys, np.ndarray)):
        return {_NAMES: by_name}
    by_row = None if rows is None else _order(keys, rows)
    if by_row is None and names.ids is not None and _same(keys, names.ids):
        return {_NAMES: everyone}

    by_position = _order(keys if isinstance(keys, np.ndarray) else _placed(keys, names), everyone)
    # Beside names that it does not hold, a shuffled index is that of a sorted table which we have
    # not seen. Nobody chose its labels, so they do not pass for positions.
    is_stray = by_name is None and (by_row is None or _same(everyone, rows))
    if is_stray and names.labels is not None and not is_mapping and not _same(keys, everyone):
        return {}
    orders = {_NAMES: by_name, _ROWS: by_row, _POSITIONS: by_position}
    return {how: order for how, order in orders.items() if order is not None}


def _placed(keys: list[Any], names: Names) -> list[Any]:
    """The keys with each name as its position, for a mapping that mixes the two."""
    if names.labels is None:
        return keys
    return [names.known.get(key) if isinstance(key, str) else key for key in keys]


def _same(keys: _Keys, known: _Keys | None) -> bool:
    if isinstance(keys, np.ndarray) and isinstance(known, np.ndarray):
        return np.array_equal(keys, known)
    if isinstance(keys, list) and isinstance(known, list):
        return list(map(str, keys)) == list(map(str, known))
    return False


def _order(keys: _Keys, known: _Keys) -> Integers | None:
    """Where each of `known` is among as many keys, if each is there once."""
    if isinstance(keys, np.ndarray) and isinstance(known, np.ndarray):
        order = _find(known, keys)
    else:
        places = {str(key): k for k, key in enumerate(listed(keys))}
        order = np.array([places.get(str(label), -1) for label in listed(known)], np.intp)
    if order is None or (order < 0).any() or np.bincount(order).max(initial=0) > 1:
        return None
    return order


def _find(wanted: Integers, known: Integers) -> Integers | None:
    """Where each wanted integer is among the known, if all are."""
    order = np.argsort(known)
    found = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return found if np.array_equal(known[found], wanted) else None


def _agreed(readings: dict[str, NDArray[Any]], what: str, names: Names) -> NDArray[Any]:
    (how, first), *others = readings.items()
    for other, values in others:
        if not ((first == values) | ((first != first) & (values != values))).all():
            by_name = "" if names.labels is None else ", or the names as str"
            raise InputError(
                f"{what} could be {how} or {other}, with different results; "
                f"give a plain list, which goes by the {names.noun}s' positions{by_name}"
            )
    return first


def _refuse_labels(labels: Any, names: Names, argument: str) -> NoReturn:
    keys = listed(labels)
    if names.second is not None and any(str(key) in names.second.positions for key in keys):
        names = names if any(key in names.positions for key in keys) else names.second
    if isinstance(labels, list) and not (names.ids is not None and integers(keys) is not None):
        keys = [names[names.position(key, argument)] for key in keys]
    raise names.mismatch([str(key) for key in keys], argument)
