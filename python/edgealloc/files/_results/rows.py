"""A result in CSV, or any other table of terminals and their servers."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem
from edgealloc._planning.evaluate import measured
from edgealloc._tables import roles as _columns
from edgealloc.files import _cells
from edgealloc.files._delay_table import positions_in
from edgealloc.files._lists import unknown_name
from edgealloc.files._results import rounding
from edgealloc.files._results.claims import check_version, geography_of
from edgealloc.files._results.formats import FORMULA, spellings
from edgealloc.files._split import plain_csv
from edgealloc.files._table import Table

_HEADER = re.compile(rb"terminal,server,delay,(lat,lon,)?database,format_version\n")
_VERSION, _DELAY, _LAT, _LON = (
    _columns.Role(heading, (heading,)) for heading in ("format version", "delay", "lat", "lon")
)


def read_rows(data: bytes, path: Path, problem: Problem) -> Allocation:
    """The allocation in a table. Without a format version, it claims nothing more."""
    # Our own file is read to the letter: two names may differ in no more than a final space.
    exact = plain_csv(data, path) if _HEADER.match(data) else None
    table = Table.read(data, path) if exact is None else Table(exact, path, trim=False)
    if not table.find_header(lambda row: len(row) > 1 and _columns.fits(row, _columns.SERVER)):
        raise InputError(f"{path}: a deployment needs a header, with terminal and server")
    if (column := table.find(_VERSION)) is None:
        return _deployment(table, problem, _terminals(table, problem))

    versions = _numbers(table, column, _cells.CAPACITY)
    for version in np.unique(versions).tolist():
        check_version(version, path)
    try:
        return _result(table, path, problem)
    except InputError as error:  # what is a slip in a user's table is a false claim in ours
        raise VerificationError(str(error)) from None


def _result(table: Table, path: Path, problem: Problem) -> Allocation:
    terminals = _terminals(table, problem)
    allocation = _deployment(table, problem, terminals)
    _check_column(table, _DELAY, _cells.DELAY, allocation.terminal_delays[terminals])
    has_coordinates = _columns.fits(table.headings or [], _LAT, _LON)
    if has_coordinates and (geography := geography_of(problem, path)) is not None:
        _check_column(table, _LAT, _cells.DEGREES, geography.terminals.lat[terminals])
        _check_column(table, _LON, _cells.DEGREES, geography.terminals.lon[terminals])
    return allocation


def _check_column(
    table: Table, role: _columns.Role, quantity: _cells.Quantity, actual: Floats
) -> None:
    if (column := table.find(role)) is None:
        return
    cells = table.column(column)
    true = rounding.agree(cells, _numbers(table, column, quantity), actual)
    for k in np.flatnonzero(~true)[:1].tolist():
        truth = "blank" if np.isnan(actual[k]) else actual[k]
        raise VerificationError(f"{table.place(k, column)} is {cells[k]!r}, but must be {truth}")


def _numbers(table: Table, column: int, quantity: _cells.Quantity) -> Floats:
    cells = table.column(column).str.strip_chars()
    return _cells.numbers(cells, quantity, lambda k: table.place(k, column), table.separator)


def _terminals(table: Table, problem: Problem) -> Integers:
    """Whom each row is about."""
    if (column := table.find(_columns.TERMINAL)) is None:
        column = int(table.find(_columns.SERVER) == 0)
    terminals = _positions(table, column, problem._terminals)
    for k in np.flatnonzero(terminals < 0)[:1].tolist():
        raise InputError(f"{table.place(k)}: the terminal is missing")
    table.refuse_repeats(terminals, lambda k: problem._terminals.describe(terminals[k]))
    return terminals


def _deployment(table: Table, problem: Problem, terminals: Integers) -> Allocation:
    if (column := table.find(_columns.SERVER)) is None:
        raise InputError(f"{table.path}: no server among {table.describe_columns()}")
    servers = _positions(table, column, problem._servers)
    if (delay := table.find(_DELAY)) is not None:  # a server may have the empty name
        servers[((table.column(column) == "") & (table.column(delay) == "")).to_numpy()] = -1
    assignment = np.full(problem._terminals.count, -1)
    assignment[terminals] = servers

    sites: Integers = problem.database_sites
    if (
        problem._has_database
        and (column := table.find(_columns.DATABASE)) is not None
        and len(table)
    ):
        sites = np.unique(_positions(table, column, problem._servers))
        if len(sites := sites[sites >= 0]) != 1:
            raise InputError(f"{table.path}: the database column must name one server")
    # If nothing says where the database is, it is at the best of the sites allowed.
    paths = problem.server_delay[np.ix_(sites, np.unique(servers[servers >= 0]))]
    return measured(problem, int(sites[paths.max(axis=1, initial=0).argmin()]), assignment)


def _positions(table: Table, column: int, names: Names) -> Integers:
    """Whom each cell names, or -1 for nobody."""
    known, cells = spellings(names), table.column(column)
    unquoted = cells.str.replace(f"^'({FORMULA})", "${1}")
    found = positions_in(unquoted, known)
    for candidates, find in (cells, positions_in), (unquoted, _positions_when_folded):
        if len(lost := np.flatnonzero(found < 0)):
            found[lost] = find(candidates.gather(lost), known)
    is_nobody = cells.str.strip_chars().is_in(["", "-1"]).to_numpy()
    for k in np.flatnonzero((found < 0) & ~is_nobody)[:1].tolist():
        raise unknown_name(table.place(k, column), cells[k], known, f"the input's {names.noun}s")
    return found


def _positions_when_folded(cells: pl.Series, known: Sequence[str]) -> Integers:
    """Where each cell is, or -1, but for what the reader of tables changes in a name."""
    names = list(map(_folded, known))
    times = Counter(names)
    positions = {name: k for k, name in enumerate(names) if name and times[name] == 1}
    return np.array([positions.get(_folded(cell), -1) for cell in cells], np.intp)


def _folded(name: str) -> str:
    return re.sub(r"\r+\n|\r", "\n", unicodedata.normalize("NFC", name)).strip()
