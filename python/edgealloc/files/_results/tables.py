"""Opening a table of terminals and their servers, and finding its columns."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import EXACT_INTEGERS, first_true
from edgealloc._base.types import Integers
from edgealloc._model.problem import Problem, model_of
from edgealloc._tables import cells, roles
from edgealloc._tables.column import Column
from edgealloc._tables.table import Table
from edgealloc.files._choices import Choices, Settings
from edgealloc.files._header import with_header, without_title
from edgealloc.files._open.grid import make_room
from edgealloc.files._open.source import Source
from edgealloc.files._open.tables import open_table
from edgealloc.files._results.claims import checked_version
from edgealloc.files._results.formats import FORMULA


def _headed(heading: str) -> roles.Role:
    return roles.Role(heading, (heading,))


_HEADER = re.compile(
    rb"terminal,server,delay,(devices,)?(backup,backup_delay,backup_reserve,)?(lat,lon,)?"
    rb"database,(copy_\d+,)*(proven,lower_bound,)?format_version"
    rb"(,mean_delay)?(,mean_bound)?(,server_cost,cost,budget)?\n"
)
_VERSION = _headed("format version")
DELAY = _headed("delay")
MEAN = _headed("mean delay")
LAT = _headed("lat")
LON = _headed("lon")
_PROVEN = _headed("proven")
_BOUND = _headed("lower bound")
SERVER_COST = _headed("server cost")
COST = _headed("cost")
BUDGET = _headed("budget")
BACKUP_DELAY = _headed("backup delay")
BACKUP_RESERVE = _headed("backup reserve")
_BACKUP = roles.Role("backup", ("backup( server)?( id| name)?",))
_COPY = roles.Role("copy of the database", (r"copy \d+",))
AMOUNT = cells.Quantity("cost", "")
_DEVICES = cells.DEMAND._replace(noun="number of devices")
NOBODY = "", "-1"


class ShareTable(NamedTuple):
    table: Table
    version: int | None  # None for a user's own table
    terminal: int  # the columns
    server: int

    def devices(self, problem: Problem) -> Integers | None:
        """Those of each row, or None if it stands for a whole terminal.

        In a user's table, the column counts only for a problem that has a demand.
        """
        table = self.table
        if self.version == 1 or (self.version is None and model_of(problem).demand is None):
            return None
        if (column := table.find(roles.DEVICES)) is None:
            return None
        values = table.numbers(column, _DEVICES)
        if (k := first_true(~(values <= EXACT_INTEGERS))) is not None:
            fault = "missing" if np.isnan(values[k]) else "past the limit of 2^53"
            raise InputError(f"{table.place(k, column)}: the number of devices is {fault}")
        return values.astype(np.int64)

    def backup(self, problem: Problem) -> int | None:
        """The column. In a user's table, it counts only for a problem that must survive."""
        counts = problem.survive if self.version is None else self.version > 2
        return self.table.find(_BACKUP) if counts else None

    def database_columns(self, problem: Problem) -> list[int]:
        """Those that between them name every copy."""
        copies = roles.candidates(self.table.header, _COPY)
        if copies and self.backup(problem) is not None:
            return copies[0]
        column = self.table.find(roles.DATABASE)
        return [] if column is None else [column]

    def lower_bound(self) -> float | None:
        """That of a plan that is marked as not proven."""
        table = self.table
        mark, column = table.find(_PROVEN), table.find(_BOUND)
        if self.version in (None, 1) or (mark is None and column is None):
            return None
        if mark is None or column is None or (table.text(mark).str.to_lowercase() != "false").any():
            raise InputError(f"{table.source}: a lower_bound goes with a proven that is false")
        bounds = np.unique(table.numbers(column, cells.DELAY))
        if len(bounds) != 1 or not bounds[0] < np.inf:
            raise InputError(f"{table.source}: each row must have the same lower_bound")
        return float(bounds[0])

    def check_databases(self, count: int, problem: Problem) -> None:
        """Format 1 has one, and so has a user's table, unless the problem allows more."""
        may_be_several = problem.databases > 1 if self.version is None else self.version > 1
        if not count or (count > 1 and not may_be_several):
            raise InputError(f"{self.table.source}: the database column must name one server")

    def blank_servers(self) -> Integers:
        """The rows without a server, as told from those whose server has the empty name."""
        table = self.table
        if (delay := table.find(DELAY)) is None:
            return np.empty(0, np.intp)
        return np.flatnonzero((table.text(self.server) == "") & (table.text(delay) == ""))


def open_rows(source: Source, path: Path) -> ShareTable:
    table = _our_own(source) or with_header(
        without_title(open_table(source, Settings(Choices(None))))
    )
    if table.width < 2 or (server := table.find(roles.SERVER)) is None:
        raise InputError(f"{path}: a deployment needs a header, with terminal and server")
    if (terminal := table.find(roles.TERMINAL)) is None:
        terminal = 1 if server == 0 else 0
    version = None
    if (column := table.find(_VERSION)) is not None:
        stated = table.numbers(column, cells.CAPACITY)
        if (k := first_true(np.isnan(stated))) is not None:
            raise InputError(
                f"{table.place(k)} has no format_version, and so is no part of the result"
            )
        versions = [checked_version(value, path) for value in np.unique(stated).tolist()]
        if len(versions) > 1:
            raise InputError(f"{path}: its rows differ in their format_version")
        version = max(versions, default=1)
    return ShareTable(table, version, terminal, server)


def unquoted(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return re.sub(f"^'({FORMULA})", r"\1", cell) if cell[:1] == "'" else cell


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
    has_text = pl.any_horizontal(pl.first().str.strip_chars() != "", pl.exclude("terminal") != "")
    return table.take(np.flatnonzero(frame.select(has_text).to_series().fill_null(False)))
