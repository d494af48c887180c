"""A table's column of capacities."""

from __future__ import annotations

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats
from edgealloc._tables import cells
from edgealloc._tables.table import Table


def capacities_in(table: Table, column: int) -> Floats:
    """A whole number or inf on every row."""
    table.refuse_multipoints(f"the column {table.called(column)}", "capacity")
    values = table.numbers(column, cells.CAPACITY)
    if (row := first_true(np.isnan(values))) is not None:
        place = table.place(row, column)
        raise InputError(f"{place}: the capacity is missing; inf means no limit")
    return values
