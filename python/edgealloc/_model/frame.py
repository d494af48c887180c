"""An allocation as a Polars frame.

Nothing here uses Polars' threads, which a forked child may have lost.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from edgealloc._base.types import Integers
from edgealloc._model.allocation import Allocation, backup_delays, delays_of_shares, rows_of
from edgealloc._model.backups import Routes
from edgealloc._model.names import Names
from edgealloc._model.problem import model_of
from edgealloc._model.shares import pair_delays


def server_labels(servers: Names) -> pl.Series:
    """Their names, or else their positions. Integer ids stay integers."""
    if servers.labels is None:
        return pl.Series(np.arange(servers.count, dtype=np.int32))
    return pl.Series(servers.all if servers.ids is None else servers.ids)


def frame_of(allocation: Allocation) -> pl.DataFrame:
    model = model_of(allocation.problem)
    terminals, servers = model.terminals, model.servers
    terminal: Any = np.arange(terminals.count) if terminals.labels is None else terminals.labels
    if not isinstance(terminal, pl.Series | np.ndarray):
        terminal = terminals.all
    known = server_labels(servers)
    known = pl.Series([*known, None], dtype=known.dtype)

    def named(positions: Integers) -> pl.Series:
        return known.gather(np.where(positions < 0, servers.count, positions))

    rows = rows_of(allocation)
    if len(rows.terminals) > terminals.count:
        terminal = pl.Series(terminal).gather(rows.terminals)
    if isinstance(rows, Routes):
        delays = pair_delays(
            allocation.problem, allocation.assignment, rows.terminals, rows.servers
        )
    else:
        delays = delays_of_shares(allocation, rows)
    columns = {
        "terminal": terminal,
        "server": named(rows.servers),
        "delay": pl.Series(delays, nan_to_null=True),
    }
    if model.demand is not None:
        columns["devices"] = rows.devices
    if isinstance(rows, Routes):
        columns["backup"] = named(rows.backups)
        delays = backup_delays(allocation, rows.terminals, rows.backups)
        columns["backup_delay"] = pl.Series(delays, nan_to_null=True)
    return pl.DataFrame(columns)
