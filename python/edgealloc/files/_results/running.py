"""What a file says is running, in its own words. It was made for an earlier problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.forks import require_polars
from edgealloc._base.numbers import EXACT_INTEGERS
from edgealloc._base.types import Integers
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares
from edgealloc.files._open.source import Source
from edgealloc.files._results import features
from edgealloc.files._results.record import field, optional_field, splits_in
from edgealloc.files._results.saved_file import SavedFile
from edgealloc.files._results.shares import merged, row_keys


class Side(NamedTuple):
    """The terminals or the servers of a file. But for a table, it has all of them, in order."""

    labels: Sequence[str]  # distinct
    codes: Integers  # which of them each share has; -1 for no server
    are_names: bool | None  # or positions; None where a table does not tell
    is_ours: bool = True  # and not a user's own table


class Recorded(NamedTuple):
    delay: float
    unit: str | None = None
    is_total: bool = True  # a table has only the terminals' delays


class Running(NamedTuple):
    terminals: Side
    servers: Side
    devices: Integers | None  # of each share; None for whole terminals
    databases: list[int]  # among the labels of `servers`
    recorded: Recorded | None

    def without_backups(self) -> Running:
        """With each share once, where the file has it once for each of its backups."""
        assert self.devices is not None
        shares = merged(Shares(self.terminals.codes, self.servers.codes, self.devices))
        return self._replace(
            terminals=self.terminals._replace(codes=shares.terminals),
            servers=self.servers._replace(codes=shares.servers),
            devices=shares.devices,
        )


def read_running(file: SavedFile, problem: Problem) -> Running:
    """Nothing is checked against `problem`, which only tells whether devices count."""
    path, record = file.path, file.record
    if record is None:
        return _from_table(file.source, path, problem)
    if isinstance(record.get("features"), list):
        try:
            return _from_features(record, path)
        except VerificationError as error:  # no claim is on trial here
            raise InputError(str(error)) from None
    return _from_record(record, path)


def _from_record(record: dict[str, Any], path: Path) -> Running:
    servers, database = field(record, "assignment", path), field(record, "database", path)
    n, m = len(servers), len(field(record, "load", path))
    if (devices := optional_field(record, "demand", path)) is None:
        devices = np.ones(n, np.int64)
    terminals = np.arange(n)
    if len(devices) != n or not 0 <= database < m:
        raise InputError(f"{path}: its database or demand does not fit its assignment and load")
    shares = np.column_stack([terminals, servers, devices])
    if (splits := splits_in(record, path)) is not None:
        shares = np.concatenate([shares[~np.isin(terminals, splits[:, 0])], splits])
    is_outside = (shares < [0, -1, 0]) | (shares > [n - 1, m - 1, EXACT_INTEGERS])
    if len(faulty := shares[is_outside.any(axis=1)]):
        raise InputError(f"{path}: the share {faulty[0].tolist()} is out of range")

    def side(key: str, count: int, codes: Integers) -> Side:
        if (names := record.get(key)) is None:
            return Side(list(map(str, range(count))), codes, False)
        is_text = isinstance(names, list) and all(isinstance(name, str) for name in names)
        if not is_text or not len(names) == len(set(names)) == count:
            raise InputError(f"{path}: {key} is malformed")
        return Side(names, codes, True)

    sides = side("terminal_names", n, shares[:, 0]), side("server_names", m, shares[:, 1])
    if (sites := optional_field(record, "databases", path)) is not None:
        if ((sites < 0) | (sites >= m)).any():
            raise InputError(f"{path}: its databases are out of range")
        databases = np.unique(sites).tolist()
    elif database == 0 == record.get("max_database_delay") and (servers > 0).any():
        databases = []  # format 1 has it on server 0 then, with no delay even to the other servers
    else:
        databases = [database]
    return Running(*sides, shares[:, 2], databases, _recorded(record, path))


def _from_features(record: dict[str, Any], path: Path) -> Running:
    terminals, servers = features.features_in(record, path)
    labels = [_label(feature, "server") for feature in servers]
    known = {str(label): k for k, label in enumerate(labels)}
    if len(known) < len(labels):
        raise InputError(f"{path} has two features for one server")

    def server(label: Any, place: object) -> int:
        if label is not None and str(label) not in known:
            raise InputError(f"{place}: there is no feature for the server {label!r}")
        return -1 if label is None else known[str(label)]

    owners, places = [_label(feature, "terminal") for feature in terminals], dict[str, int]()
    codes = [places.setdefault(str(owner), len(places)) for owner in owners]
    homes = [server(feature.properties.get("server"), feature.place) for feature in terminals]
    are_shares = features.has_devices(record, terminals)
    databases = {server(label, path) for label in features.database_labels(record, path)}
    running = Running(
        Side(list(places), np.array(codes, np.intp), str in map(type, owners)),
        Side(list(known), np.array(homes, np.intp), str in map(type, labels)),
        np.array([feature.devices() if are_shares else 1 for feature in terminals], np.int64),
        sorted(databases - {-1}),
        _recorded(record, path),
    )
    return running.without_backups() if record.get("survive") else running


def _label(feature: features.Feature, key: str) -> str | int:
    if not isinstance(label := feature.properties.get(key), str | int):
        raise InputError(f"{feature.place}: {key} is missing or malformed")
    return label


def _recorded(record: dict[str, Any], path: Path) -> Recorded:
    delay, unit = field(record, "delay", path), record.get("unit")
    if not 0 <= delay < math.inf or not isinstance(unit, str | None):
        raise InputError(f"{path}: its delay or unit is malformed")
    return Recorded(delay, unit)


def _from_table(source: Source, path: Path, problem: Problem) -> Running:
    require_polars("reading a table")
    from edgealloc._tables import cells
    from edgealloc.files._results import tables

    rows = tables.open_rows(source, path)
    table, is_ours = rows.table, rows.version is not None
    owners, terminals = table.columns[rows.terminal].coded()
    if "" in terminals and not is_ours:
        row = int(np.argmax(owners == terminals.index("")))
        raise InputError(f"{table.place(row)}: the terminal is missing")

    known: dict[str, int] = {}

    def servers_in(column: int) -> Integers:
        codes, given = table.columns[column].coded()
        found = [
            -1
            if cell in tables.NOBODY and not (is_ours and cell in model_of(problem).servers.known)
            else known.setdefault(tables.unquoted(cell), len(known))
            for cell in given
        ]
        return np.array(found, np.intp)[codes]

    homes, databases = servers_in(rows.server), []
    homes[rows.blank_servers()] = -1
    if columns := rows.database_columns(problem):
        databases = np.setdiff1d(list(map(servers_in, columns)), -1).tolist()
        rows.check_databases(len(databases) or 1, problem)

    devices = rows.devices(problem)
    backups = None if (column := rows.backup(problem)) is None else table.columns[column].coded()[0]
    keys = owners if devices is None else row_keys(owners, homes, backups)
    table.refuse_repeats(keys, lambda k: f"the terminal {terminals[owners[k]]!r}")
    recorded = None
    if is_ours:
        devices = np.ones(len(table), np.int64) if devices is None else devices
        if (column := table.find(tables.DELAY)) is not None:
            largest = float(np.fmax.reduce(table.numbers(column, cells.DELAY), initial=0))
            recorded = Recorded(largest, is_total=not databases) if largest < math.inf else None
    running = Running(
        Side(list(map(tables.unquoted, terminals)), owners, None, is_ours),
        Side(list(known), homes, None, is_ours),
        devices,
        databases,
        recorded,
    )
    return running if backups is None or devices is None else running.without_backups()
