"""Reading a saved result, or a deployment that is given as a table."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from edgealloc import _columns
from edgealloc._allocation import Allocation
from edgealloc._cli.results import FORMAT_VERSION, FORMULA
from edgealloc._errors import InputError, VerificationError
from edgealloc._names import Names
from edgealloc._planning.evaluate import measured
from edgealloc._problem import Problem
from edgealloc._types import Integers
from edgealloc.files import _cells
from edgealloc.files._delay_table import positions_in
from edgealloc.files._lists import unknown_name
from edgealloc.files._sites import feature_table, is_json
from edgealloc.files._table import Table
from edgealloc.files._text import parse_json, read_bytes, to_utf8

_VERSION = _columns.Role("format version", ("format version",))

# The kinds of NumPy type that each field may have, and its dimensions.
_FORMS = {
    "delay": ("if", 0),
    "max_terminal_delay": ("if", 0),
    "max_database_delay": ("if", 0),
    "database": ("i", 0),
    "assignment": ("i", 1),
    "application_servers": ("i", 1),
    "load": ("i", 1),
    "certificate": ("b", 2),
}


def read_saved(path: Path, problem: Problem) -> Allocation:
    """A JSON result with all its claims, or else a deployment as it measures."""
    data = read_bytes(path)
    if not is_json(data):
        table = Table.read(data, path)
        if not table.find_header(lambda row: len(row) > 1 and _columns.fits(row, _columns.SERVER)):
            raise InputError(f"{path}: a deployment needs a header, with terminal and server")
        if (column := table.find(_VERSION)) is not None and len(table):
            _check_version(table.numbers(column, _cells.CAPACITY).max().item(), path)
        return _deployment(table, problem, None)

    record = parse_json(to_utf8(data, path), path)
    _check_version(record.get("format_version") if isinstance(record, dict) else None, path)
    if not isinstance(record.get("features"), list):
        return _claims(record, problem, path)
    terminals = [f for f in record["features"] if _role(f) != "server"]
    table = feature_table({"features": terminals}, path)
    allocation = _deployment(table, problem, record.get("database"))
    if record.get("delay") != allocation.delay:
        raise VerificationError(
            f"delay is {record.get('delay')}, but the allocation gives {allocation.delay}"
        )
    return allocation


def _role(feature: Any) -> Any:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    return properties.get("role") if isinstance(properties, dict) else None


def _check_version(version: Any, path: Path) -> None:
    if version is None:
        raise InputError(f"{path} has no format_version, and so is no saved result")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version!r}, but this edgealloc reads {FORMAT_VERSION}"
        )


def _claims(record: dict[str, Any], problem: Problem, path: Path) -> Allocation:
    values: dict[str, Any] = {}
    for key, (kinds, dimensions) in _FORMS.items():
        try:
            array = np.array(record[key], np.int64 if record[key] == [] else None)
        except (KeyError, ValueError):
            array = np.array(None)
        if array.dtype.kind not in kinds or array.ndim != dimensions:
            raise InputError(f"{path}: {key} is missing or malformed")
        values[key] = array if dimensions else array.item()
    for key in "terminal_names", "server_names":
        names = getattr(problem, key)
        if record.get(key) != (None if names is None else list(names)):
            raise VerificationError(f"the {key} in {path} are not those of the input, in its order")
    return Allocation(**values, problem=problem)


def _deployment(table: Table, problem: Problem, database: Any) -> Allocation:
    terminals, servers = problem._terminals, problem._servers
    column = table.find(_columns.SERVER)
    if column is None:
        raise InputError(f"{table.path}: no server among {table.describe_columns()}")
    named = table.find(_columns.TERMINAL)
    rows = _positions(table, int(column == 0) if named is None else named, terminals)
    for k in np.flatnonzero(rows < 0)[:1].tolist():
        raise InputError(f"{table.place(k)}: the terminal is missing")
    table.refuse_repeats(rows, lambda k: terminals.describe(rows[k]))
    assignment = np.full(terminals.count, -1)
    assignment[rows] = _positions(table, column, servers)

    sites: Integers = problem.database_sites
    if database is not None:
        sites = positions_in([str(database)], _all(servers))
    elif (column := table.find(_columns.DATABASE)) is not None:
        sites = np.unique(_positions(table, column, servers))
        if len(sites := sites[sites >= 0]) != 1:
            raise InputError(f"{table.path}: the database column must name one server")
    # If nothing says where the database is, it is at the best of the sites allowed.
    paths = problem.server_delay[np.ix_(sites, np.unique(assignment[assignment >= 0]))]
    return measured(problem, int(sites[paths.max(axis=1, initial=0).argmin()]), assignment)


def _all(names: Names) -> list[str]:
    return list(names.all or map(str, range(names.count)))


def _positions(table: Table, column: int, names: Names) -> Integers:
    """-1 for an empty cell."""
    known, cells = _all(names), table.column(column)
    trimmed = [name.strip() for name in known]  # as the cells are
    if len(set(trimmed)) == len(known):
        known = trimmed
    found = positions_in(cells.str.replace(f"^'({FORMULA})", "${1}"), known)
    if (found < 0).any():
        found = np.where(found < 0, positions_in(cells, known), found)
    for k in np.flatnonzero((found < 0) & ~cells.is_in(["", "-1"]).to_numpy())[:1].tolist():
        raise unknown_name(table.place(k, column), cells[k], known, f"the input's {names.noun}s")
    return found
