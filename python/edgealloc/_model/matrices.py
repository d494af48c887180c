"""The two matrices of delays, in the forms that users have them, and the names that they bring."""

from __future__ import annotations

from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import (
    collected,
    headings,
    index_of,
    is_column,
    is_frame,
    is_lazy,
    is_pandas,
    is_xarray,
    labels_of,
    shape_of,
)
from edgealloc._base.numbers import EXACT_INTEGERS, as_array, delay_fault
from edgealloc._base.types import Floats
from edgealloc._base.wording import escaped
from edgealloc._model.delays import dense
from edgealloc._model.delays.backbones import Absent, Backbone, Stored
from edgealloc._model.delays.base import Delays, checked_shape
from edgealloc._model.delays.sparse import RepeatedPairError, Sparse
from edgealloc._model.labels import named
from edgealloc._model.names import Names


def read(
    terminal_delay: Any, server_delay: Any, terminal_names: Any, server_names: Any
) -> tuple[Delays, Names, Names, Backbone]:
    """The terminals' delays, the names of the terminals and servers, and the servers' delays."""
    pairs = access = None
    if _is_table(terminal_delay) or _is_table(server_delay):
        from edgealloc._model import delay_frames
        from edgealloc._tables.delays import Entries

        terminal_delay, server_delay = collected(terminal_delay), collected(server_delay)
        pairs = delay_frames.read_backbone(server_delay, server_names)
        terminal_delay, terminal_names = delay_frames.read_access(
            terminal_delay, pairs or server_delay, terminal_names, server_names
        )
        server_delay = None if pairs else server_delay
        if isinstance(terminal_delay, Entries):
            access = terminal_delay
            terminal_delay, terminal_names, server_names = delay_frames.as_matrix(
                access, server_delay, terminal_names, server_names
            )
    delays, terminals, servers = _delays_and_names(
        terminal_delay, server_delay, terminal_names, server_names
    )
    if pairs is not None:
        server_delay = delay_frames.as_backbone(pairs, servers) * pairs.scale_to(access or pairs)
    if server_delay is None:
        return delays, terminals, servers, Absent(servers.count)
    return delays, terminals, servers, backbone(server_delay, terminals, servers)


def _is_table(given: Any) -> bool:
    return type(given) is not np.ndarray and (is_frame(given) or is_pandas(given))


def _delays_and_names(
    terminal_delay: Any, server_delay: Any, terminal_names: Any, server_names: Any
) -> tuple[Delays, Names, Names]:
    """The terminals' delays, and the names from the first argument that gives any."""
    if type(terminal_delay) is np.ndarray:
        delays: Delays = dense.from_array(terminal_delay)
    elif is_xarray(terminal_delay):
        return _data_array_and_names(terminal_delay, server_delay, terminal_names, server_names)
    elif is_lazy(terminal_delay):
        delays = _chunked(terminal_delay)
    elif isinstance(terminal_delay, Delays):
        delays = terminal_delay
    elif is_frame(terminal_delay):
        terminals, servers, order = _axes(terminal_delay, terminal_names, server_names)
        return dense.from_frame(terminal_delay, order), terminals, servers
    elif hasattr(terminal_delay, "tocoo"):
        delays = _sparse(terminal_delay, terminal_names, server_names)
    elif (
        isinstance(terminal_delay, list | tuple) and not terminal_delay and server_delay is not None
    ):
        delays = dense.from_array(np.empty((0, len(np.atleast_1d(server_delay)))))
    else:
        delays = dense.from_array(terminal_delay)
    n, m = delays.shape
    _check_square(server_delay, n, m)
    terminals = _names("terminal", n, terminal_names)
    if server_names is None and type(server_delay) is not np.ndarray:
        return delays, terminals, _servers_of(server_delay, m)
    return delays, terminals, _names("server", m, server_names)


def _names(noun: str, count: int, given: Any) -> Names:
    unnamed = Names(noun, count)
    return unnamed if given is None else named(unnamed, given, f"{noun}_names")


def _servers_of(server_delay: Any, m: int) -> Names:
    return Names("server", m, labels_of(server_delay, 1), "server_delay's columns")


def _chunked(array: Any) -> Delays:
    from edgealloc._model.delays.chunked.array import Chunked

    return Chunked(array)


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


def _data_array_and_names(
    array: Any, server_delay: Any, terminal_names: Any, server_names: Any
) -> tuple[Delays, Names, Names]:
    terminals, servers, order = _axes(array, terminal_names, server_names)
    if str(array.dims[0]).startswith("server") and str(array.dims[1]).startswith("terminal"):
        raise InputError(f"terminal_delay has dimensions {array.dims}, so is transposed; use .T")
    _check_square(server_delay, terminals.count, servers.count)
    if servers.labels is None:
        servers = _servers_of(server_delay, servers.count)
    if order != sorted(order):
        array = array[:, order]
    return _chunked(array) if is_lazy(array) else dense.from_array(array), terminals, servers


def _axes(matrix: Any, terminal_names: Any, server_names: Any) -> tuple[Names, Names, list[int]]:
    """A labelled `terminal_delay`'s terminals and servers, and each server's column."""
    n, m = checked_shape(shape_of(matrix))
    labels, columns = labels_of(matrix, 1), "terminal_delay's columns"
    if server_names is None:
        servers = Names("server", m, labels, columns)
    else:
        servers = _names("server", m, server_names)
    order = list(range(m)) if labels is None else servers.order_of(labels, columns)
    return _terminals_of(matrix, n, terminal_names), servers, order


def _terminals_of(matrix: Any, n: int, terminal_names: Any) -> Names:
    rows, labels = index_of(matrix), labels_of(matrix, 0)
    # Sorting, filtering and concatenating leave such an index. It need not name anything.
    is_leftover = labels is not None and labels.name is None and labels.dtype.kind == "i"
    if terminal_names is None:
        if labels is not None and not labels.is_unique and (is_leftover or is_xarray(matrix)):
            labels = None
        return Names("terminal", n, labels, "terminal_delay's index", rows)
    terminals = named(Names("terminal", n, rows=rows), terminal_names, "terminal_names")
    if labels is None or (is_column(terminal_names) and labels.equals(index_of(terminal_names))):
        return terminals
    if is_leftover and set(map(str, labels)) != terminals.positions.keys():
        return terminals
    if terminals.order_of(labels, "terminal_delay") != list(range(n)):
        raise InputError("terminal_names is in another order than terminal_delay's index")
    return terminals


def _check_square(server_delay: Any, n: int, m: int) -> None:
    if server_delay is None:
        return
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


def backbone(server_delay: Any, terminals: Names, servers: Names) -> Stored:
    """`server_delay` as checked doubles in the servers' order."""
    m = servers.count
    if type(server_delay) is np.ndarray and server_delay.shape == (m, m):
        is_plain = server_delay.dtype == np.float64 and server_delay.flags.c_contiguous
        if is_plain and _least(server_delay) >= 0:
            return Stored(server_delay)

    rows: Any = slice(None)
    given: Delays
    if is_frame(server_delay):
        if shape_of(server_delay) == (terminals.count,) * 2:
            _check_square(server_delay, terminals.count, m)
        columns = servers.order_of(headings(server_delay), "server_delay's columns")
        _check_square(server_delay, terminals.count, m)
        index = server_delay.index if is_pandas(server_delay) else headings(server_delay)
        rows = np.array(servers.order_of(index, "server_delay's index"))
        given = dense.from_frame(server_delay, columns, "server_delay")
    elif is_xarray(server_delay):
        _check_square(server_delay, terminals.count, m)
        given = dense.from_array(_in_server_order(server_delay, servers), "server_delay")
    else:
        _check_square(server_delay, terminals.count, m)
        if hasattr(server_delay, "nnz"):
            raise InputError("server_delay must be dense, with inf where there is no path")
        given = dense.from_array(server_delay, "server_delay")

    values = np.ascontiguousarray(given.rows(rows))
    suspect = ~(values >= 0) | ((values >= EXACT_INTEGERS) & (values < np.inf))
    for j, i in np.argwhere(suspect):
        if fault := delay_fault(given.cell(np.arange(m)[rows][j], i)):
            path = escaped(f" (from {servers[j]} to {servers[i]})")
            names = "" if servers.labels is None else path
            raise InputError(f"server_delay[{j}, {i}]{names} {fault}")
    return Stored(values)


def _least(matrix: Floats) -> float:
    """NaN if there is one. On a small matrix argmin is the quicker, but it may take a copy."""
    return float(matrix.item(matrix.argmin()) if matrix.size < 4096 else matrix.min())


def _in_server_order(array: Any, servers: Names) -> Any:
    """A square DataArray, aligned. An axis without labels is in the order of the other."""
    has_text_names = servers.labels is not None and servers.ids is None
    orders = [
        servers.order_of(labels, f"server_delay's {array.dims[axis]!r}")
        for axis in (0, 1)
        if (labels := index_of(array, axis)) is not None
        and not (has_text_names and labels_of(array, axis) is None)
    ]
    return np.asarray(array)[np.ix_(orders[0], orders[-1])] if orders else array
