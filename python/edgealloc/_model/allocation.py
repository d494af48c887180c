"""The result of a solve."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats, frozen, frozen_state
from edgealloc._base.wording import amount, counted, escaped, table
from edgealloc._model.problem import Problem

if TYPE_CHECKING:
    import polars as pl

_SERVERS_SHOWN = 25


@dataclass(frozen=True, eq=False, repr=False)
class Allocation:
    """A place for the database, and a server for each terminal.

    Attributes
    ----------
    delay : float
        The largest delay in use, from a terminal or from the database to a server.
    max_terminal_delay, max_database_delay : float
        Its two parts.
    database : int
        The position of the server that holds the database; 0 if the problem has none.
    assignment : ndarray of int32, shape (n,)
        Each terminal's server, or -1 for an outlier that is left unserved.
    application_servers : ndarray of int
        The servers that hold a terminal, ascending.
    load : ndarray of int, shape (m,)
        How many terminals each server holds.
    certificate : ndarray of bool, shape (m, m), or None
        The proof that no allocation has a lower delay, which `verify` checks. Row j is a set of
        servers with too few slots for the terminals that, with the database on j, have nowhere
        else to go below `delay`. None for an allocation from `evaluate`.
    problem : Problem
        What was solved.
    """

    delay: float
    max_terminal_delay: float
    max_database_delay: float
    database: int
    assignment: NDArray[np.int32]
    application_servers: NDArray[np.int64]
    load: NDArray[np.int64]
    certificate: Flags | None
    problem: Problem

    @cached_property
    def terminal_delays(self) -> Floats:
        """Each terminal's delay to its server; NaN for one that is unserved."""
        return frozen(self.problem._delays.assigned(self.assignment))

    def summary(self) -> str:
        """Return a few lines for people: the delay, the database and the servers' loads."""
        problem = self.problem
        servers, unit = problem._servers, problem._unit
        served, terminals = int(self.load.sum()), len(self.assignment)
        lines = [f"Delay      {amount(self.delay, unit)}"]
        shown = np.arange(servers.count)
        if servers.count > _SERVERS_SHOWN:
            shown = np.argsort(-self.load, kind="stable")[:_SERVERS_SHOWN]
        columns = {
            "Server": [servers[i] for i in shown],
            "Load": [f"{load:,}" for load in self.load[shown]],
            "Capacity": [f"{capacity:,.0f}" for capacity in problem.capacity[shown]],
        }
        if problem._has_database:
            site = self.database
            lines[0] += (
                f" (terminal to server {amount(self.max_terminal_delay, unit)},"
                f" database to server {amount(self.max_database_delay, unit)})"
            )
            name = escaped(servers[site]) if servers.all else servers.describe(site)
            lines.append(f"Database   {name}")
            columns["From database"] = [amount(d, unit) for d in problem.server_delay[site, shown]]
        lines += [
            f"Terminals  {served:,} on {len(self.application_servers):,}"
            f" of {counted(servers.count, 'server')}"
            + (f", {terminals - served:,} unserved" if served < terminals else ""),
            "",
            table(list(columns), map(list, zip(*columns.values(), strict=True))),
        ]
        if hidden := servers.count - len(shown):
            lines.append(f"and {hidden:,} more, none with a higher load")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values, with the names in place of the problem."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "problem"}
        plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in values.items()}
        for key in "terminal_names", "server_names":
            names = getattr(self.problem, key)
            plain[key] = None if names is None else list(names)
        return plain

    def to_frame(self) -> pl.DataFrame:
        """Return a Polars frame with the ``terminal``, ``server`` and ``delay`` of each terminal.

        Terminals and servers go by name if they have names, and else by position. Integer ids
        stay integers. An unserved terminal has nulls.
        """
        import polars as pl

        terminals, servers = self.problem._terminals, self.problem._servers
        terminal = np.arange(terminals.count) if terminals.labels is None else terminals.labels
        if not isinstance(terminal, pl.Series | np.ndarray):
            terminal = terminals.all
        # Nothing here uses Polars' threads, which a forked child may have lost.
        if servers.labels is None:
            known = pl.Series(np.arange(servers.count, dtype=np.int32))
        else:
            known = pl.Series(servers.all if servers.ids is None else servers.ids)
        known = pl.Series([*known, None], dtype=known.dtype)
        server = known.gather(np.where(self.assignment < 0, servers.count, self.assignment))
        delay = pl.Series(self.terminal_delays, nan_to_null=True)
        return pl.DataFrame({"terminal": terminal, "server": server, "delay": delay})

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        site = f" database on {self.problem._servers.describe(self.database)},"
        return (
            f"<Allocation: delay {amount(self.delay, self.problem._unit)},"
            f"{site * self.problem._has_database}"
            f" {counted(len(self.assignment), 'terminal')}>"
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(frozen_state(state))


def with_database(allocation: Allocation) -> str:
    """The clause of a sentence that says where the database is, if there is one."""
    site = allocation.problem._servers.describe(allocation.database)
    return f", with the database on {site}" * allocation.problem._has_database


def require_allocation(value: object) -> None:
    if not isinstance(value, Allocation):
        raise InputError(
            f"allocation must be a result of solve or evaluate, not {type(value).__name__}"
        )
