"""A table's column of devices, which is read only where a user names it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import EXACT_INTEGERS, first_true
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted, escaped
from edgealloc._tables import cells, roles
from edgealloc._tables.labels import positions
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table


class DemandColumn(NamedTuple):
    """That of a table of delays, in which a source may have many rows, or be no terminal."""

    table: Table
    column: int
    sources: Integers  # whom each row is about

    def of(self, terminals: Sequence[str], among: Sequence[str]) -> Integers:
        """The devices of some of the sources. One row may give them, but no two may differ."""
        owners = positions(among, terminals)[self.sources]
        table, owners = self.table.take(np.flatnonzero(owners >= 0)), owners[owners >= 0]

        def whose(row: int) -> str:
            return f"terminal {escaped(terminals[owners[row]])}"

        values = table.numbers(self.column, cells.DEMAND, whose)
        telling = np.full(len(terminals), -1)  # the first row with a value, or else the first
        for rows in np.arange(len(table)), np.flatnonzero(~np.isnan(values)):
            found, first = np.unique(owners[rows], return_index=True)
            telling[found] = rows[first]
        if (k := first_true(telling < 0)) is not None:
            raise InputError(f"{table.source}: no row gives the demand of {terminals[k]!r}")
        told = values[telling[owners]]
        if (row := first_true((values < told) | (values > told))) is not None:
            raise InputError(
                f"{table.place(row, self.column)}: {whose(row)} has a demand of {values[row]:,.0f}"
                f" here, but of {told[row]:,.0f} in {table.line(telling[owners[row]])}"
            )
        return devices_in(table.take(telling), self.column, terminals.__getitem__)


def chosen_column(table: Table, choice: ColumnChoice | None) -> int | None:
    return None if choice is None or choice.column is None else table.find(roles.DEMAND, choice)


def read_demand(
    table: Table, choice: ColumnChoice, name_of: Callable[[int], str]
) -> tuple[Integers | None, str]:
    """The devices of a table with a row for each terminal, if asked for, and a remark."""
    if (column := chosen_column(table, choice)) is None:
        return None, pointer(table, choice)
    devices = devices_in(table, column, name_of)
    return devices, f", {counted(int(devices.sum()), 'device')} from {table.called(column)}"


def pointer(table: Table, choice: ColumnChoice) -> str:
    """A remark on a column that may hold the devices, if there is one."""
    for rank in roles.candidates(table.header, roles.DEMAND):
        for k in rank:
            if cells.count_numbers(row[k] for row in table.head if k < len(row)):
                return f"; to count devices, give {choice.option} {table.called(k)}"
    return ""


def devices_in(table: Table, column: int, name_of: Callable[[int], str]) -> Integers:
    """A whole number on every row, with a total that is exact."""

    def whose(row: int) -> str:
        return f"terminal {escaped(name_of(row))}"

    table.refuse_multipoints(f"the column {table.called(column)}", "demand")
    values = table.numbers(column, cells.DEMAND, whose)
    if (row := first_true(np.isnan(values))) is not None:
        raise InputError(
            f"{table.place(row, column)}: the demand of {whose(row)} is missing; 0 means no devices"
        )
    # The sums pass the limit long before they could overflow.
    devices = np.minimum(values, 2 * EXACT_INTEGERS).astype(np.int64)
    if (row := first_true(np.cumsum(devices) > EXACT_INTEGERS)) is not None:
        raise InputError(
            f"{table.place(row, column)}: the demand of {whose(row)} takes the total past the "
            f"limit of 2^53 = {EXACT_INTEGERS:,} devices"
        )
    return devices
