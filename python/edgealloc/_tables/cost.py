"""A list of servers' column of costs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Amounts
from edgealloc._base.wording import escaped
from edgealloc._tables import cells, roles
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table

_LARGEST = 1e300


class CostColumn(NamedTuple):
    """`cost` is for `Problem`: `Amounts`, None, or an error that waits until they are needed."""

    cost: Any = None
    remark: str = ""


def read_cost(table: Table, choice: ColumnChoice, name_of: Callable[[int], str]) -> CostColumn:
    """A column that nobody asked for must not keep a problem from being solved."""
    if choice.column == "none":
        return CostColumn()
    try:
        if (column := table.find(roles.COST, choice)) is None:
            return CostColumn()
        costs = _costs_in(table, column, name_of)
    except (InputError, RuntimeError) as fault:  # the second is from Polars in a forked child
        if choice.is_made:
            raise
        return CostColumn(InputError(str(fault)), ", costs not readable")
    span = " to ".join(f"{cost:,.14g}" for cost in sorted({costs.values.min(), costs.values.max()}))
    return CostColumn(costs, f", costs of {span} from {table.called(column)}")


def _costs_in(table: Table, column: int, name_of: Callable[[int], str]) -> Amounts:
    from edgealloc._tables.amounts import AmountError, amounts

    def refusal(row: int, cause: str) -> InputError:
        whose = f"the cost of server {escaped(name_of(row))}"
        return InputError(f"{table.place(row, column)}: {whose} {cause}")

    table.refuse_multipoints(f"the column {table.called(column)}", "cost")
    table.refuse_uncomputed(column)
    given = table.columns[column]
    if not 0 < len(given) == len(table):
        raise InputError(f"{table.source}: {table.called(column)} needs a cost for each server")
    costs = np.full(len(given), np.nan) if given.values is None else given.values.copy()
    if str(getattr(given.given, "dtype", "")).lower() == "float32":  # as they would print
        costs = costs.astype(np.float32).astype(str).astype(float)
    rows = np.flatnonzero(np.isnan(costs))
    texts = given.take(rows).strings() if len(rows) else []
    if (k := first_true(np.array([cells.is_blank(t.strip()) for t in texts]))) is not None:
        raise refusal(rows[k], "is missing; 0 means that it is free")
    heading = f"{table.heading(column)} {table.units.get(column, '')}"
    try:
        written = amounts(texts, table.separator, heading)
    except AmountError as error:
        k = error.position
        raise refusal(rows[k], f"is {texts[k][:60]!r}, which {error.cause}") from None
    costs[rows] = written.values
    if (row := first_true((costs < 0) | (costs > _LARGEST))) is not None:
        raise refusal(row, f"is {costs[row]:,.14g}; it must be from 0 to {_LARGEST:g}")
    return written._replace(values=costs)
