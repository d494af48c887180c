"""A result in CSV, or any other table of terminals and their servers."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.types import Floats, Integers
from edgealloc._model.allocation import Allocation
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem
from edgealloc._planning.evaluate import measured
from edgealloc._tables import cells, roles
from edgealloc._tables.column import Column
from edgealloc._tables.labels import matched, positions, unknown_name
from edgealloc._tables.table import Table
from edgealloc.files._choices import Choices, Settings
from edgealloc.files._header import with_header, without_title
from edgealloc.files._open.grid import make_room
from edgealloc.files._open.source import Source
from edgealloc.files._open.tables import open_table
from edgealloc.files._results import rounding
from edgealloc.files._results.claims import check_version, geography_of
from edgealloc.files._results.formats import FORMULA, spellings

_HEADER = re.compile(rb"terminal,server,delay,(lat,lon,)?database,format_version\n")
_VERSION, _DELAY, _LAT, _LON = (
    roles.Role(heading, (heading,)) for heading in ("format version", "delay", "lat", "lon")
)


def read_rows(source: Source, path: Path, problem: Problem) -> Allocation:
    """The allocation in a table. Without a format version, it claims nothing more."""
    table = _our_own(source) or with_header(
        without_title(open_table(source, Settings(Choices(None))))
    )
    if table.width < 2 or not roles.fits(table.headings or [], roles.SERVER):
        raise InputError(f"{path}: a deployment needs a header, with terminal and server")
    if (column := table.find(_VERSION)) is None:
        return _deployment(table, problem, _terminals(table, problem))

    versions = table.numbers(column, cells.CAPACITY)
    for version in np.unique(versions).tolist():
        check_version(version, path)
    try:
        return _result(table, path, problem)
    except InputError as error:  # what is a slip in a user's table is a false claim in ours
        raise VerificationError(str(error)) from None


def _result(table: Table, path: Path, problem: Problem) -> Allocation:
    terminals = _terminals(table, problem)
    allocation = _deployment(table, problem, terminals)
    _check_column(table, _DELAY, cells.DELAY, allocation.terminal_delays[terminals])
    has_coordinates = roles.fits(table.headings or [], _LAT, _LON)
    if has_coordinates and (geography := geography_of(problem, path)) is not None:
        _check_column(table, _LAT, cells.DEGREES, geography.terminals.lat[terminals])
        _check_column(table, _LON, cells.DEGREES, geography.terminals.lon[terminals])
    return allocation


def _check_column(table: Table, role: roles.Role, quantity: cells.Quantity, actual: Floats) -> None:
    if (column := table.find(role)) is None:
        return
    stated = table.text(column)
    true = rounding.agree(stated, table.numbers(column, quantity), actual)
    for k in np.flatnonzero(~true)[:1].tolist():
        truth = "blank" if np.isnan(actual[k]) else actual[k]
        raise VerificationError(f"{table.place(k, column)} is {stated[k]!r}, but must be {truth}")


def _our_own(source: Source) -> Table | None:
    """Our CSV to the letter, as two names may differ in no more than a final space."""
    if not _HEADER.match(data := source.data):
        return None
    make_room(data.count(b",") + data.count(b"\n"), len(data), source.path)
    try:
        frame = pl.read_csv(data, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    lines = np.arange(2, len(frame) + 2)
    table = Table(source.path, list(map(Column, frame)), frame.columns, lines, separator=",")
    return table.take(
        np.flatnonzero(frame.select(pl.any_horizontal(pl.all() != "")).to_series().fill_null(False))
    )


def _terminals(table: Table, problem: Problem) -> Integers:
    """Whom each row is about."""
    if (column := table.find(roles.TERMINAL)) is None:
        column = int(table.find(roles.SERVER) == 0)
    terminals = _positions(table, column, problem._terminals)
    for k in np.flatnonzero(terminals < 0)[:1].tolist():
        raise InputError(f"{table.place(k)}: the terminal is missing")
    table.refuse_repeats(terminals, lambda k: problem._terminals.describe(terminals[k]))
    return terminals


def _deployment(table: Table, problem: Problem, terminals: Integers) -> Allocation:
    if (column := table.find(roles.SERVER)) is None:
        raise InputError(f"{table.source}: no server among {table.describe_columns()}")
    servers = _positions(table, column, problem._servers)
    if (delay := table.find(_DELAY)) is not None:  # a server may have the empty name
        servers[((table.text(column) == "") & (table.text(delay) == "")).to_numpy()] = -1
    assignment = np.full(problem._terminals.count, -1)
    assignment[terminals] = servers

    sites: Integers = problem.database_sites
    if problem._has_database and (column := table.find(roles.DATABASE)) is not None and len(table):
        sites = np.unique(_positions(table, column, problem._servers))
        if len(sites := sites[sites >= 0]) != 1:
            raise InputError(f"{table.source}: the database column must name one server")
    # If nothing says where the database is, it is at the best of the sites allowed.
    paths = problem.server_delay[np.ix_(sites, np.unique(servers[servers >= 0]))]
    return measured(problem, int(sites[paths.max(axis=1, initial=0).argmin()]), assignment)


def _positions(table: Table, column: int, names: Names) -> Integers:
    """Whom each cell names, or -1 for nobody."""
    known, (codes, given) = spellings(names), table.columns[column].coded()
    unquoted = [
        re.sub(f"^'({FORMULA})", r"\1", cell) if cell[:1] == "'" else cell for cell in given
    ]
    found = positions(unquoted, known)
    if lost := [
        k for k in np.flatnonzero(found < 0).tolist() if given[k].strip() not in ("", "-1")
    ]:
        as_written = positions((given[k] for k in lost), known)
        found[lost] = np.where(
            as_written < 0, matched([unquoted[k] for k in lost], known), as_written
        )
    for k in (k for k in lost if found[k] < 0):
        place = table.place(int(np.argmax(codes == k)), column)
        raise unknown_name(place, given[k], known, f"the input's {names.noun}s")
    return found[codes]
