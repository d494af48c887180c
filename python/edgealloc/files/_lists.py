"""Tables that speak of known sites by name: lists, and their capacities."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted
from edgealloc._tables import cells, roles
from edgealloc._tables.capacity import capacities_in
from edgealloc._tables.cost import CostColumn, read_cost
from edgealloc._tables.delays import DelayTable
from edgealloc._tables.demand import read_demand
from edgealloc._tables.labels import folded, matched, numerals, unknown_name
from edgealloc._tables.positions import name_columns
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table
from edgealloc.files._choices import Settings
from edgealloc.files._header import TITLE_ROWS, with_header
from edgealloc.files._notes import tell
from edgealloc.files._open.access import Input
from edgealloc.files._open.source import open_source
from edgealloc.files._open.tables import open_table


class NameList(NamedTuple):
    table: Table
    known: list[str]  # which of the known names each row is
    names: list[str]  # the same, unless the list names what had only numbers
    account: str


def listed_servers(
    path: Input, known: Sequence[str], source: Input, settings: Settings, may_name: bool = False
) -> tuple[NameList, Any, Any]:
    """Some of the names that `source` has, and their capacities and costs."""
    found = name_list(path, known, source, settings, "servers", may_name)
    capacity, remark = capacities(found.table, settings, beside_names=True)
    cost, of_cost = costs(found.table, settings, found.names.__getitem__)
    tell(f"{path}: {found.account}{remark}{of_cost}")
    return found, capacity, cost


def listed_terminals(
    path: Input,
    known: Sequence[str],
    delays: DelayTable,
    settings: Settings,
    may_name: bool = False,
) -> tuple[NameList, Integers | None]:
    """Some of the nodes of a table, and their devices: the table's, or else the list's."""
    found = name_list(path, known, str(delays.source), settings, "terminals", may_name)
    demand, remark = delays.devices(found.known), ""
    if demand is None:
        choice = settings.choices["demand"]
        demand, remark = read_demand(found.table, choice, found.names.__getitem__)
    tell(f"{path}: {found.account}{remark}")
    return found, demand


def name_list(
    path: Input,
    known: Sequence[str],
    source: Input,
    settings: Settings,
    role: str,
    may_name: bool = False,
) -> NameList:
    """A name on each row, with or without a header.

    If it `may_name` them, the known names are only numbers, and a list of as many others gives
    their names in order.
    """
    choice = settings.choices["server_name" if role == "servers" else "name"]
    spellings = set(map(folded, known))

    def is_known(name: str) -> bool:
        return folded(name) in spellings

    file = open_source(path, settings.encoding)
    table = open_table(file, settings, role, maybe_one_column=True)
    if table.width == 1 and all(
        is_known(name.rpartition(" ")[0]) and not is_known(name)
        for row in table.head
        for name in row
    ):
        table = open_table(file, settings, role)  # names and capacities, between spaces
    if table.headings is None:
        table = _below_title(table, [choice, settings.choices.peek("cost")], is_known)
    if not len(table):
        raise InputError(f"{path}: there are no names")
    is_one_line = table.headings is None and len(table) == 1 and table.width > 2
    if is_one_line and all(map(is_known, table.head[0])):
        raise InputError(f"{table.place(0)} has several names; put each on a line of its own")

    column = None if choice.column in (None, "none") else table.find(roles.NAME, choice)
    if column is None:
        # Beside a column such as "server", one headed "id" may only count the rows.
        options = sorted(
            name_columns(table, ()), key=lambda k: roles.plain(table.heading(k)) == "id"
        )
        options.append(0)
        column = max(options, key=lambda k: len(set(filter(is_known, table.text(k)[:100]))))
    names = table.names(column).to_list()
    found = matched(names, known)
    account = f"{counted(len(table), role[:-1])}; names from {table.called(column)}"
    counts_from_1 = names == numerals(len(names), 1)
    if may_name and len(names) == len(known) and (counts_from_1 or (found < 0).all()):
        return NameList(table, list(known), names, f"{account}, in the order of {source}")
    if (row := first_true(found < 0)) is not None:
        raise unknown_name(table.place(row), names[row], known, source)
    table.refuse_repeats(found, lambda row: f"the name {known[found[row]]!r}")
    names = [known[k] for k in found.tolist()]
    return NameList(table, names, names, account)


def _below_title(
    table: Table, chosen: list[ColumnChoice], is_known: Callable[[str], bool]
) -> Table:
    """Only rows above the first known name can be a title or a header."""
    rows = table.head
    above = next((k for k, row in enumerate(rows[:TITLE_ROWS]) if any(map(is_known, row))), 1)
    for k in reversed(range(above)):
        row, below = rows[k], rows[min(k + 1, len(rows) - 1)]
        is_chosen = any(choice.is_heading and choice.among(row) for choice in chosen)
        # A heading that we do not know is told from a mistyped name by the numbers under it.
        has_fewer = cells.count_numbers(row) < cells.count_numbers(below[1:])
        is_units = k > 0 and roles.fits(rows[k - 1][1:], roles.CAPACITY, roles.DEMAND, roles.COST)
        heads_numbers = len(row) == len(below) and has_fewer and not is_units
        is_known_heading = roles.fits(row, roles.LABELS, roles.CAPACITY, roles.DEMAND)
        if is_chosen or heads_numbers or is_known_heading or roles.fits(row[1:], roles.COST):
            return with_header(table.take(slice(k, None)))
    return table


def capacities(table: Table, settings: Settings, beside_names: bool = False) -> tuple[Any, str]:
    """The capacities, and from where. `beside_names` allows the second of two, unheaded."""
    if not settings.needs_capacity:
        return math.inf, ""
    column = table.find(roles.CAPACITY, settings.choices["capacity"])
    if column is None and beside_names and is_unheaded_pair(table, settings):
        column = 1
    if column is None:
        raise missing_capacity(table.source)
    return capacities_in(table, column), f", capacities from {table.called(column)}"


def costs(table: Table, settings: Settings, name_of: Callable[[int], str]) -> CostColumn:
    if not settings.needs_cost:
        return CostColumn()
    return read_cost(table, settings.choices["cost"], name_of)


def is_unheaded_pair(table: Table, settings: Settings) -> bool:
    """Of names and capacities, as JSON's {"Main": 5} is too."""
    if str(settings.choices.peek("cost").column) in ("2", "value"):
        return False
    return table.width == 2 and table.headings in (None, ["", "value"])


def missing_capacity(source: object = None) -> InputError:
    remedy = "give --capacity or --load, or a list of servers with a capacity column"
    return InputError(f"{source} has no capacity for each server; {remedy}" if source else remedy)
