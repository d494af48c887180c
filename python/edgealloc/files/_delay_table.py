"""Files of delays: arrays, and tables that are long or wide."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import core_readable
from edgealloc._base.wording import counted
from edgealloc._model.delays.dense import Columns
from edgealloc._tables import cells, roles
from edgealloc._tables.delays import ALWAYS_DENSE, DelayTable, Entries
from edgealloc._tables.long import read_long
from edgealloc._tables.matrix import read_matrix
from edgealloc._tables.no_route import warn_of_no_route
from edgealloc._tables.options import Options
from edgealloc._tables.pairs import holds_each_pair, is_long
from edgealloc._tables.roles import NO_CHOICE, ColumnChoice
from edgealloc._tables.survey import holds_words
from edgealloc._tables.table import Table
from edgealloc.files._arrays import is_npy, map_npy, parse_npy
from edgealloc.files._choices import Settings
from edgealloc.files._header import TITLE_ROWS, with_header, without_count_of_links, without_title
from edgealloc.files._notes import tell
from edgealloc.files._open.access import InMemory, Input
from edgealloc.files._open.source import open_source
from edgealloc.files._open.tables import open_table
from edgealloc.files._routing import routing_matrix
from edgealloc.files._wide import with_labels


def read_delay_table(
    path: Input,
    settings: Settings,
    role: str,
    is_listed: bool = False,
    servers: Collection[str] = (),
) -> DelayTable:
    """Unless its role is "terminal_delay", a table has nodes along both sides, and a diagonal.

    If a list names the terminals, it has their columns of names and devices, unless this table
    does. `servers` are those that another table names.
    """
    square = role != "terminal_delay"
    demand = NO_CHOICE if role == "server_delay" else settings.choices["demand"]
    result: DelayTable | None
    if isinstance(path, InMemory) and isinstance(path.value, np.ndarray):
        result = _Array(path, np.ma.filled(path.value, np.inf), square)
    elif not isinstance(path, InMemory) and is_npy(path):
        result = _Array(path, map_npy(path), square)
    elif (source := open_source(path, settings.encoding)).kind == "npy":
        result = _Array(path, parse_npy(source.data, path), square)
    elif (result := routing_matrix(source, settings, square)) is None:
        table = open_table(source, settings, role)
        name = settings.choices.peek("server_name" if role == "server_delay" else "name")
        if (is_listed or square) and name.column != "none" and not _has_heading(table, name):
            name = name._replace(column=None)
        if is_listed and not _has_heading(table, demand):
            demand = NO_CHOICE
        result = delays_in(table, settings, square, demand, name, servers)
    if demand.is_made and not (is_listed or result.demand):
        raise InputError(
            f"{path} holds only delays, and has no column for {demand.option}; "
            "give a list that has one as --terminals"
        )
    rows, columns = result.shape
    if square and rows != columns and not (result.row_labels and result.column_labels):
        raise InputError(
            f"{path} has {counted(rows, 'row')} and {counted(columns, 'column')} of delays; "
            "without labels on both sides, it must be square"
        )
    tell(f"{path}: {result.account(result.unit)}")
    return result


def delays_in(
    table: Table,
    settings: Settings,
    square: bool,
    demand: ColumnChoice,
    name: ColumnChoice,
    servers: Collection[str] = (),
) -> Entries:
    choices = settings.choices
    source, target, value = choices["source"], choices["target"], choices["value"]
    table = without_title(table, [source, target, value])
    options = Options(source, target, value, settings.aggregate, demand, name, servers)
    top, below = (table.headings, table.head) if table.headings else (table.head[0], table.head[1:])
    # A label and then a number start a row of a wide table, whose server --value may also name.
    names_value = value.is_made and bool(value.among(top))
    names_value &= cells.count_numbers((below or [top])[0][:2]) != 1
    is_chosen = options.names_an_end
    if is_chosen or names_value or (not name.is_made and _is_long(table, top, options, square)):
        if _is_header(top) and not (is_chosen and cells.count_numbers(top[:2])):
            table = with_header(table)
        return read_long(without_count_of_links(table), options, square)
    if value.is_made and not square:
        raise InputError(f"{table.source}: --value is {value.column!r}, but the table is not long")
    choices.use(name)
    return read_matrix(with_labels(table, square, demand), options, square)


def _is_header(top: list[str]) -> bool:
    """Of a long table. pandas heads the values of a stacked matrix with a 0."""
    is_stacked = top[2:] == ["0"] and (
        not top[1] or roles.fits(top[1:2], roles.COUNTER, roles.TARGET)
    )
    return is_stacked or not any(cells.is_number(c) or cells.is_written_out(c) for c in top[2:])


def _has_heading(table: Table, choice: ColumnChoice) -> bool:
    rows = table.head[:TITLE_ROWS] if table.headings is None else [table.headings]
    return choice.is_heading and any(map(choice.among, rows))


def _is_long(table: Table, top: list[str], options: Options, square: bool) -> bool:
    """Whether the headings or the cells show a row for each pair."""
    if table.width < 3:
        return False
    if table.headings is not None:
        return is_long(table, options, square)
    if top[2:] == ["0"] and _is_header(top):
        return True
    if _is_header(top) and len(top) == table.width and not cells.count_numbers(top[:2]):
        return is_long(with_header(table), options, square)
    below = table.take(slice(1, None)) if len(table) > 1 else table
    if holds_words(below, 1):  # a matrix would have delays there, unless it has a header
        return table.width == 3 or not roles.fits(top[:2], roles.LABELS, roles.KEY)
    if table.width > 3 or any(map(cells.is_word, top[2:])):
        return False

    # Three columns without a header, which may also be the delays to three servers.
    sources, targets = (column.coded()[1] for column in table.columns[:2])
    if all(map(cells.is_word, sources[:100])):
        return 2 * len(sources) <= len(table)
    if len(table) <= 3 or not all(map(str.isdecimal, sources + targets)):
        return False
    if len(table) == 4:  # or a matrix of three, with its header
        return square and holds_each_pair(table, 0, 1)
    if not square and holds_each_pair(table, 0, 1):
        raise InputError(
            f"{table.place(0)}: these may be pairs with their delays, or the delays to three "
            "servers; add a header, such as terminal,server,delay or the servers' names"
        )
    return square


class _Array(DelayTable):
    def __init__(self, path: Input, values: NDArray[Any], square: bool) -> None:
        if values.ndim != 2 or values.dtype.kind not in "iuf":
            raise InputError(
                f"{path} has shape {values.shape} and type {values.dtype}, not a table of numbers"
            )
        self.source, self.shape, self._values = path, values.shape, values
        if values.size <= ALWAYS_DENSE:  # a larger one is not worth another pass
            warn_of_no_route(values, path, "write inf")
            counts = ~np.eye(*self.shape, dtype=bool) if square else np.ones(self.shape, bool)
            zeros = (values == 0) & counts
            self._warn_of_zeros([zeros.sum(1), zeros.sum(0)], [counts.sum(1), counts.sum(0)])

    def pick(self, rows: Sequence[str] | None, columns: Sequence[str]) -> Any:
        across = np.array(columns, np.intp)
        if rows is not None:
            return self._values[np.ix_(np.array(rows, np.intp), across)]
        if np.array_equal(across, np.arange(self.shape[1])):
            return self._values
        # This copies nothing, unless the core cannot read the type.
        path = str(self.source)
        return Columns(
            [core_readable(self._values[:, k : k + 1], path, k) for k in across.tolist()]
        )
