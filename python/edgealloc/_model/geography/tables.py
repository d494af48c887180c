"""Sites from tables and points, in the forms that users have them."""

from __future__ import annotations

from collections.abc import Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, index_of, is_column, is_pandas
from edgealloc._base.types import Floats
from edgealloc._model.names import Names
from edgealloc._model.sites import Sites, names_of, set_names
from edgealloc._tables import roles
from edgealloc._tables.capacity import capacities_in
from edgealloc._tables.column import Column
from edgealloc._tables.cost import read_cost
from edgealloc._tables.demand import chosen_column, devices_in
from edgealloc._tables.given import points_table
from edgealloc._tables.positions import check_plausible, locate, name_columns
from edgealloc._tables.records import table_of
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.site_names import find_naming, texts_of
from edgealloc._tables.table import Table


def terminals_of(value: Any, demand: Any) -> tuple[Sites, Any]:
    """Their sites and demand, which is read from their table if it is a heading."""
    heading = demand if isinstance(demand, str) else None
    if isinstance(value, Sites):
        if heading is not None:
            raise InputError(f"demand is {heading!r}, but terminals is no table with columns")
        return value, demand
    sites, table, column = _read(value, "terminals", ColumnChoice(heading, "demand"))
    if column is not None:
        return sites, devices_in(table, column, names_of(sites).__getitem__)
    _refuse_by_feature(table, demand, "demand")
    return sites, demand


def servers_of(value: Any, capacity: Any, cost: Any) -> tuple[Sites, Any, Any]:
    """Their sites, capacity and cost. What is None, or a heading, is read from their table."""
    if isinstance(value, Sites):
        if isinstance(cost, str):
            raise InputError(f"cost is {cost!r}, but servers is no table with columns")
        sites = value
    else:
        sites, table, _ = _read(value, "servers")
        _refuse_by_feature(table, capacity, "capacity")
        if capacity is None and (column := table.find(roles.CAPACITY)) is not None:
            capacity = capacities_in(table, column)
        if cost is None or isinstance(cost, str):
            cost = read_cost(table, ColumnChoice(cost, "cost"), names_of(sites).__getitem__).cost
    if capacity is None:
        raise InputError("give capacity or load, or servers as a table with a capacity column")
    return sites, capacity, cost


def _refuse_by_feature(table: Table, counts: Any, argument: str) -> None:
    """Refuse a number for each feature, where some features are several sites."""
    if table.features is None or not isinstance(counts, Sized) or getattr(counts, "ndim", 1) != 1:
        return
    if len(counts) == table.features[-1] + 1:
        title = getattr(counts, "name", None)
        table.refuse_multipoints(f'the column "{title}"' if title else "one number", argument)


def _read(
    value: Any, argument: str, demand: ColumnChoice | None = None
) -> tuple[Sites, Table, int | None]:
    """The sites of a table with positions or of points, that table, and its column of demand."""
    value = collected(value)
    table = _as_table(value, argument)
    rows = value.index if is_pandas(value) and len(value) == len(table) else None
    found = locate(table)
    if isinstance(value, Mapping):
        table = _aligned(table, found.columns)
    column = chosen_column(table, demand)
    taken = found.columns if column is None else (*found.columns, column)
    if table.width and not table.heading(0):  # a saved index, which would pass for positions
        taken += (0,)
    shown, distinct = find_naming(table, taken)
    names = None if distinct is None else table.columns[distinct].given
    is_chosen = rows is not None and (rows.name or rows.inferred_type == "string")
    if is_chosen and table.position is None and rows is not None and rows.is_unique:
        names, shown, distinct = rows, None, None
    north = found.columns[0] if found.columns else None
    east = found.columns[1] if len(found.columns) > 1 else north  # one column may hold both
    try:
        sites = Sites(
            lat=_labelled(found.lat, table, north),
            lon=_labelled(found.lon, table, east),
            names=names,
        )
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    check_plausible(table, found, "rename them lon and lat")
    own = names_of(sites)
    if rows is not None:
        own.rows = rows
    if shown is not None and shown != distinct and len(table.columns[shown]) == len(sites):
        own = own.shown_as(texts_of(table.columns[shown]))
    if distinct is not None and distinct not in name_columns(table, taken):
        # No heading calls the first column names, so programs and results may go by position.
        own.second = Names("site", len(sites), rows=own.rows)
    set_names(sites, own)
    return sites, table, column


def _aligned(table: Table, located: tuple[int, ...]) -> Table:
    """With each Series of a mapping in the order of the positions, if it has their labels."""
    indexes = [index_of(c.given) if is_column(c.given) else None for c in table.columns]
    rows = next((indexes[k] for k in located if indexes[k] is not None), None)
    if rows is None or not rows.is_unique:
        return table
    columns = list(table.columns)
    for k, index in enumerate(indexes):
        if k in located or index is None or len(index) != len(rows):
            continue
        if rows.isin(index).all():
            columns[k] = Column(columns[k].given.loc[rows])
    return replace(table, columns=columns)


def _as_table(value: Any, argument: str) -> Table:
    for read in (points_table, table_of):
        if (table := read(value, argument)) is not None:
            return table
    raise InputError(
        f"{argument} must be Sites(lat=..., lon=...), a table with latitude and longitude columns, "
        "or points with __geo_interface__; bare pairs do not say which number is which"
    )


def _labelled(degrees: Floats, table: Table, column: int | None) -> Any:
    """With the index of the column that they are from, by which `Sites` aligns them."""
    given = None if column is None else table.columns[column].given
    index = index_of(given) if is_column(given) else None
    return degrees if index is None else type(index[:0].to_series())(np.asarray(degrees), index)
