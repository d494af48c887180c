"""Checking the arguments that go by server: a number for each, and lists of servers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.frames import is_column, is_frame, listed
from edgealloc._base.numbers import is_number, positive_number, shown
from edgealloc._base.types import frozen
from edgealloc._base.wording import listing
from edgealloc._model.labels import in_order, positions_in
from edgealloc._model.names import Names, integers

_EVERY_SERVER = frozen(np.arange(_core.MAX_CANDIDATES, dtype=np.int32))  # to slice it is quickest


def capacities(capacity: Any, servers: Names) -> NDArray[Any]:
    """A capacity for each server: int64, or float64 if one is inf or beyond int64."""
    m = servers.count
    is_array = type(capacity) is np.ndarray and capacity.shape == (m,)
    if is_array and capacity.dtype == np.int64 and min(capacity.tolist()) >= 0:
        return frozen(np.array(capacity))
    is_list = type(capacity) is list and len(capacity) == m and set(map(type, capacity)) == {int}
    if is_list and min(capacity) >= 0 and max(capacity) < 2**63:
        return frozen(np.array(capacity, np.int64))
    exact = for_each_server(capacity, servers, "capacity", _capacity)
    if max(exact) < 2**63:
        return frozen(np.array(exact, np.int64))
    return frozen(np.array([c if c < 2**1023 else math.inf for c in exact], np.float64))


def for_each_server(
    given: Any, servers: Names, argument: str, checked: Callable[[Any, str], float]
) -> list[float]:
    """From one number for all, or from one for each, by position or by label."""
    m = servers.count
    if isinstance(given, Mapping) or is_column(given):
        values = listed(in_order(given, servers, argument))
        shape: tuple[int, ...] = (len(values),)
    elif is_frame(given):
        raise InputError(f"{argument} is a table; give one number, or the table's column")
    else:
        array = np.asanyarray(given, dtype=object)
        values, shape = array.tolist(), array.shape
    if not shape:
        return [checked(values, argument)] * m
    if shape != (m,):
        raise InputError(
            f"{argument} has shape {shape}; give one number, or one for each of {m} servers"
        )
    names = range(m) if servers.all is None else servers.all
    return [checked(v, f"{argument}[{name!r}]") for name, v in zip(names, values, strict=True)]


def _capacity(value: Any, place: str) -> int | float:
    if is_number(value) and value == value and value >= 0:
        if value == math.inf:
            return math.inf
        if value == int(value):
            return int(value)
    raise InputError(
        f"{place} is {shown(value)}; a capacity is a whole number, 0 or more, or inf for no limit"
    )


def capacity_for_load(load: Any, terminals: int, servers: int) -> int:
    """The equal capacity at which the terminals fill at most this share of all slots."""
    if positive_number(load, "load") > 1:
        raise InputError(f"load is {load}; it is a share of the capacity, so at most 1")
    from fractions import Fraction

    # As the decimal that was written: 0.7 in binary is a little less, and could cost a slot.
    return math.ceil(terminals / (Fraction(str(float(load))) * servers))


def sites(database_sites: Any, servers: Names) -> NDArray[np.int32]:
    """The positions where the database may go, ascending."""
    if database_sites is None:
        return _EVERY_SERVER[: servers.count]
    positions = some_servers(database_sites, servers, "database_sites")
    if not positions:
        raise InputError("database_sites is empty; pass None to allow every server")
    return frozen(np.array(positions, np.int32))


def some_servers(given: Any, servers: Names, argument: str) -> list[int]:
    """The positions of one server or several, ascending."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    chosen = [given] if isinstance(given, str) or not isinstance(given, Iterable) else listed(given)
    _refuse_mask(given, chosen, servers.count, argument)
    if is_column(given) and (numbers := integers(chosen)) is not None:
        chosen = positions_in(given, numbers, servers, argument).tolist()
    return sorted({servers.position(server, argument) for server in chosen})


def _refuse_mask(given: Any, chosen: list[Any], m: int, argument: str) -> None:
    """Refuse flags for the servers. A plain [0, 1] is both of two servers, and no mask."""
    flags = list(given.values()) if isinstance(given, Mapping) else chosen
    if not flags or not all(isinstance(f, int | np.integer | np.bool_) for f in flags):
        return
    if isinstance(given, Mapping):  # its keys would be taken, whatever their flags
        is_mask = set(flags) == {0, 1}
    elif isinstance(flags[0], bool | np.bool_):
        is_mask = True
    else:
        could_be_mask = len(flags) == m and set(flags) in ({1}, {0, 1})
        is_series = is_column(given) and not hasattr(given, "inferred_type")
        is_mask = could_be_mask and (len(set(flags)) < m or is_series)
    if is_mask:
        raise InputError(
            f"{argument} holds {listing(flags)}, which looks like a mask; list each site "
            "once, by name or position, as numpy.flatnonzero(mask) does"
        )
