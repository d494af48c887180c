"""A result in CSV, or any other table of terminals and their servers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation, backup_delays, has_copies, reserve_of
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares
from edgealloc._model.site_roles import feeders_of
from edgealloc._tables import cells, roles
from edgealloc._tables.labels import matched, unknown_name
from edgealloc._tables.table import Table
from edgealloc.files._open.source import Source
from edgealloc.files._results import rounding, tables
from edgealloc.files._results.backups import check_paired, check_survival
from edgealloc.files._results.choice import best_sites, with_bound
from edgealloc.files._results.claims import check_demand, geography_of
from edgealloc.files._results.costs import check_budget
from edgealloc.files._results.placing import allocation_from
from edgealloc.files._results.shares import check_totals, delays_of, describe_pair, row_keys
from edgealloc.files._results.tables import (
    AMOUNT,
    BACKUP_DELAY,
    BACKUP_RESERVE,
    BUDGET,
    COST,
    DELAY,
    LAT,
    LON,
    MEAN,
    SERVER_COST,
    ShareTable,
)


def read_rows(source: Source, path: Path, problem: Problem, allowance: Allowance) -> Allocation:
    """The allocation in a table. Without a format version, it claims nothing more."""
    rows = tables.open_rows(source, path)
    if len(rows.table):  # or else it has no version to go by
        check_survival(rows.backup(problem) is not None, path, problem)
    if rows.version is None:
        return _deployment(rows, problem, *_shares(rows, problem), allowance)
    try:
        allocation, bound = _result(rows, path, problem, allowance), rows.lower_bound()
    except InputError as error:  # what is a slip in a user's table is a false claim in ours
        raise VerificationError(str(error)) from None
    return with_bound(allocation, bound, path, allowance)


def _result(rows: ShareTable, path: Path, problem: Problem, allowance: Allowance) -> Allocation:
    table = rows.table
    if rows.version == 1 or table.find(roles.DEVICES) is None:
        check_demand(None, path, problem)
    shares, backups = _shares(rows, problem)
    has_budget = rows.version not in (1, 2) and _has_budget(table, path, problem)
    if has_budget:
        _check_column(table, SERVER_COST, AMOUNT, np.append(problem.cost, np.nan)[shares.servers])
    allocation = _deployment(rows, problem, shares, backups, allowance)
    if has_budget:
        _check_constant(table, COST, AMOUNT, allocation.cost)
    if has_copies(allocation) and (column := table.find(roles.DATABASE)) is not None:
        _check_feeders(table, column, allocation, shares.servers)
    _check_column(table, DELAY, cells.DELAY, delays_of(allocation, shares))
    if backups is not None:
        delays = backup_delays(allocation, shares.terminals, backups)
        _check_column(table, BACKUP_DELAY, cells.DELAY, delays)
        reserves = np.append(reserve_of(allocation), np.nan)[backups]
        _check_column(table, BACKUP_RESERVE, cells.CAPACITY, reserves)
    _check_constant(table, MEAN, cells.DELAY, allocation.mean_delay)
    has_coordinates = roles.fits(table.header, LAT, LON)
    if has_coordinates and (geography := geography_of(problem, path)) is not None:
        _check_column(table, LAT, cells.DEGREES, geography.terminals.lat[shares.terminals])
        _check_column(table, LON, cells.DEGREES, geography.terminals.lon[shares.terminals])
    return allocation


def _has_budget(table: Table, path: Path, problem: Problem) -> bool:
    """Whether the table states one, which must then be the input's."""
    if (column := table.find(BUDGET)) is None:
        return False
    for stated in np.unique(table.numbers(column, AMOUNT)).tolist():
        check_budget(stated, path, problem)
    return True


def _check_constant(table: Table, role: roles.Role, quantity: cells.Quantity, truth: float) -> None:
    if (column := table.find(role)) is not None:
        distinct = table.take(table.text(column).arg_unique().to_numpy())
        _check_column(distinct, role, quantity, np.full(len(distinct), truth))


def _check_column(table: Table, role: roles.Role, quantity: cells.Quantity, actual: Floats) -> None:
    if (column := table.find(role)) is None:
        return
    stated = table.text(column)
    true = rounding.agree(stated, table.numbers(column, quantity), actual)
    if (k := first_true(~true)) is not None:
        truth = "blank" if np.isnan(actual[k]) else actual[k]
        raise VerificationError(f"{table.place(k, column)} is {stated[k]!r}, but must be {truth}")


def _shares(rows: ShareTable, problem: Problem) -> tuple[Shares, Integers | None]:
    """One for each row, and to survive, its backup."""
    table = rows.table
    model = model_of(problem)
    terminals = _positions(table, rows.terminal, model.terminals)
    if (k := first_true(terminals < 0)) is not None:
        raise InputError(f"{table.place(k)}: the terminal is missing")
    if (devices := rows.devices(problem)) is None:
        table.refuse_repeats(terminals, lambda k: model.terminals.describe(terminals[k]))
    servers = _positions(table, rows.server, model.servers)
    servers[rows.blank_servers()] = -1
    shares = Shares(terminals, servers, problem.demand[terminals] if devices is None else devices)
    backups = _backups(rows, problem, shares) if problem.survive else None
    if devices is not None:
        table.refuse_repeats(
            row_keys(terminals, servers, backups),
            lambda k: describe_pair(problem, terminals[k], servers[k]),
        )
        check_totals(problem, shares, table.place, is_complete=rows.version is not None)
    return shares, backups


def _backups(rows: ShareTable, problem: Problem, shares: Shares) -> Integers:
    table = rows.table
    if (column := rows.backup(problem)) is None:  # as there are no rows
        return np.empty(0, np.intp)
    backups = _positions(table, column, model_of(problem).servers)
    # A blank is otherwise the server that has the empty name, if there is one.
    backups[(shares.servers < 0) & (table.text(column) == "").to_numpy()] = -1
    check_paired(problem, shares, backups, table.place)
    return backups


def _deployment(
    rows: ShareTable,
    problem: Problem,
    shares: Shares,
    backups: Integers | None,
    allowance: Allowance,
) -> Allocation:
    table = rows.table
    model = model_of(problem)
    if model.has_database and (columns := rows.database_columns(problem)) and len(table):
        named = [_positions(table, column, model.servers) for column in columns]
        sites = np.setdiff1d(named, -1).tolist()
        rows.check_databases(len(sites), problem)
    else:
        used = shares.servers if backups is None else np.stack([shares.servers, backups])
        sites = best_sites(problem, used[..., shares.devices > 0], allowance)
    return allocation_from(problem, sites, shares, backups)


def _check_feeders(table: Table, column: int, allocation: Allocation, servers: Integers) -> None:
    """Each row with a server must name a copy that is nearest to it."""
    names, paths = model_of(allocation.problem).servers, allocation.problem.server_delay
    stated, nearest = _positions(table, column, names), feeders_of(allocation)[servers]
    is_false = ~np.isin(stated, allocation.databases) | (
        paths[stated, servers] > paths[nearest, servers]
    )
    if (k := first_true(is_false & (servers >= 0))) is not None:
        raise VerificationError(
            f"{table.place(k, column)} is {table.text(column)[k]!r}, but the copy nearest to "
            f"{names.describe(servers[k])} is on {names.describe(nearest[k])}"
        )


def _positions(table: Table, column: int, names: Names) -> Integers:
    """Whom each cell names, or -1 for nobody."""
    codes, given = table.columns[column].coded()
    unquoted = list(map(tables.unquoted, given))
    found = names.find(unquoted)
    missed = np.flatnonzero(found < 0).tolist()
    if lost := [k for k in missed if given[k].strip() not in tables.NOBODY]:
        as_written = names.find([given[k] for k in lost])
        found[lost] = np.where(
            as_written < 0, names.find([unquoted[k] for k in lost], matched), as_written
        )
    if unknown := [k for k in lost if found[k] < 0]:
        place = table.place(int(np.argmax(codes == unknown[0])), column)
        raise unknown_name(place, given[unknown[0]], names.spellings, f"the input's {names.noun}s")
    return found[codes]
