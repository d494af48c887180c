"""Checking a problem's arguments, and aligning labelled ones by label."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc._delays import dense
from edgealloc._delays.base import Delays, checked_shape
from edgealloc._delays.chunked import Chunked, is_lazy
from edgealloc._delays.sparse import RepeatedPairError, Sparse
from edgealloc._errors import InputError
from edgealloc._names import Names, is_numbered, is_pandas
from edgealloc._numbers import (
    EXACT_INTEGERS,
    as_array,
    delay_fault,
    is_number,
    positive_number,
    shown,
)
from edgealloc._types import Floats, frozen


def delays_and_names(
    terminal_delay: Any, server_delay: Any, terminal_names: Any, server_names: Any
) -> tuple[Delays, Names, Names]:
    """The terminals' delays, and the names from the first argument that gives any."""
    if type(terminal_delay) is not np.ndarray and is_lazy(terminal_delay):
        terminal_delay = Chunked(terminal_delay)
    if _is_frame(terminal_delay):
        return _frame_and_names(terminal_delay, terminal_names, server_names)
    if isinstance(terminal_delay, Delays):
        delays = terminal_delay
    elif hasattr(terminal_delay, "tocoo"):
        delays = _sparse(terminal_delay, terminal_names, server_names)
    elif isinstance(terminal_delay, list | tuple) and not terminal_delay:
        delays = dense.from_array(np.empty((0, len(np.atleast_1d(server_delay)))))
    else:
        delays = dense.from_array(terminal_delay)
    n, m = delays.shape
    _check_square(server_delay, n, m)
    argument = "server_names"
    if server_names is None and _is_frame(server_delay) and not is_numbered(server_delay.columns):
        server_names, argument = server_delay.columns, "server_delay's columns"
    terminals = Names("terminal", n, terminal_names, "terminal_names")
    return delays, terminals, Names("server", m, server_names, argument)


def _sparse(array: Any, terminal_names: Any, server_names: Any) -> Delays:
    try:
        return Sparse(array)
    except RepeatedPairError as repeated:
        (t, i), (n, m) = repeated.args, array.shape
    terminal = Names("terminal", n, terminal_names, "terminal_names").describe(t)
    server = Names("server", m, server_names, "server_names").describe(i)
    raise InputError(
        f"terminal_delay[{t}, {i}] ({terminal}, {server}) is stored more than once; "
        "SciPy would add the duplicates up, so keep one"
    )


def _frame_and_names(
    frame: Any, terminal_names: Any, server_names: Any
) -> tuple[Delays, Names, Names]:
    n, m = checked_shape(frame.shape)
    columns = "terminal_delay's columns"
    labels = None if is_numbered(frame.columns) else frame.columns
    if server_names is None:
        servers = Names("server", m, labels, columns)
    else:
        servers = Names("server", m, server_names, "server_names")
    order = range(m) if labels is None else servers.order_of(labels, columns)

    index = frame.index if is_pandas(frame) and not is_numbered(frame.index) else None
    if terminal_names is None:
        terminals = Names("terminal", n, index, "terminal_delay's index")
    else:
        terminals = Names("terminal", n, terminal_names, "terminal_names")
        if index is not None and terminals.order_of(index, "terminal_delay") != list(range(n)):
            raise InputError("terminal_names is in another order than terminal_delay's index")
    return dense.from_frame(frame, order), terminals, servers


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns") and not isinstance(value, Delays)


def _check_square(server_delay: Any, n: int, m: int) -> None:
    shape = getattr(server_delay, "shape", None) or as_array(server_delay, "server_delay").shape
    if shape == (m, m):
        return
    hint = ""
    if shape == (n, n):
        hint = ". terminal_delay looks transposed: its rows must be terminals, its columns servers"
    raise InputError(
        f"server_delay has shape {shape}, but terminal_delay has shape {(n, m)} "
        f"and so it must be {(m, m)}{hint}"
    )


def backbone(server_delay: Any, terminals: Names, servers: Names) -> Floats:
    """`server_delay` as checked doubles in the servers' order."""
    m = servers.count
    if type(server_delay) is np.ndarray and server_delay.shape == (m, m):
        is_plain = server_delay.dtype == np.float64 and server_delay.flags.c_contiguous
        if is_plain and server_delay.min() >= 0:
            return frozen(server_delay)

    rows: Any = slice(None)
    given: Delays
    if _is_frame(server_delay):
        if server_delay.shape == (terminals.count,) * 2:
            _check_square(server_delay, terminals.count, m)
        columns = servers.order_of(server_delay.columns, "server_delay's columns")
        _check_square(server_delay, terminals.count, m)
        index = server_delay.index if is_pandas(server_delay) else server_delay.columns
        rows = np.array(servers.order_of(index, "server_delay's index"))
        given = dense.from_frame(server_delay, columns, "server_delay")
    else:
        _check_square(server_delay, terminals.count, m)
        if hasattr(server_delay, "nnz"):
            raise InputError("server_delay must be dense, with inf where there is no path")
        given = dense.from_array(server_delay, "server_delay")

    values = np.ascontiguousarray(given.rows(rows))
    suspect = ~(values >= 0) | ((values >= EXACT_INTEGERS) & (values < np.inf))
    for j, i in np.argwhere(suspect):
        if fault := delay_fault(given.cell(np.arange(m)[rows][j], i)):
            names = "" if servers.labels is None else f" (from {servers[j]} to {servers[i]})"
            raise InputError(f"server_delay[{j}, {i}]{names} {fault}")
    return frozen(values)


def capacities(capacity: Any, servers: Names) -> NDArray[Any]:
    """A capacity for each server: int64, or float64 if one is inf or beyond int64."""
    m = servers.count
    if type(capacity) is np.ndarray and capacity.shape == (m,) and capacity.dtype == np.int64:
        values = capacity.tolist()
        if min(values) >= 0:
            return frozen(capacity.copy())
    elif is_pandas(capacity) and capacity.ndim == 1:
        given = capacity.to_list()
        values = [given[k] for k in servers.order_of(capacity.index, "capacity")]
    elif isinstance(capacity, Mapping):
        keys = [servers[servers.position(key, "capacity")] for key in capacity]
        given = list(capacity.values())
        values = [given[k] for k in servers.order_of(keys, "capacity")]
    elif np.ndim(array := np.asanyarray(capacity, dtype=object)) == 0:
        values = [_capacity(array.tolist(), "capacity")] * m
    elif array.shape == (m,):
        values = array.tolist()
    else:
        raise InputError(
            f"capacity has shape {array.shape}; give one number, or one for each of {m} servers"
        )
    names = range(m) if servers.all is None else servers.all
    exact = [_capacity(v, f"capacity[{name!r}]") for name, v in zip(names, values, strict=True)]
    if max(exact) < 2**63:
        return frozen(np.array(exact, np.int64))
    return frozen(np.array([c if c < 2**1023 else math.inf for c in exact], np.float64))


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
    # As the decimal that was written: 0.7 in binary is a little less, and could cost a slot.
    return math.ceil(terminals / (Fraction(str(float(load))) * servers))


def sites(database_sites: Any, servers: Names) -> NDArray[np.int32]:
    """The positions where the database may go, ascending."""
    if database_sites is None:
        return frozen(np.arange(servers.count, dtype=np.int32))
    if isinstance(database_sites, np.ndarray):
        database_sites = database_sites.tolist()
    if isinstance(database_sites, str) or not isinstance(database_sites, Iterable):
        database_sites = [database_sites]
    positions = sorted({servers.position(site, "database_sites") for site in database_sites})
    if not positions:
        raise InputError("database_sites is empty; pass None to allow every server")
    return frozen(np.array(positions, np.int32))
