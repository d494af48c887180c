"""The result of a solve, and the functions by which other modules reach its private parts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.console import printable
from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats, Integers, Splits, frozen, frozen_state
from edgealloc._model.backups import Backups, Routes, handed_over, routes_of
from edgealloc._model.prices import is_priced
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares, pair_delays, share_delays, shares_of, split_delays

if TYPE_CHECKING:
    import polars as pl
    from scipy.sparse import csr_array

    from edgealloc import _core

_SUMMED_AT_ONCE = 1 << 16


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
        The position of the server that holds the database, or its first copy; 0 if there is none.
    assignment : ndarray of int32, shape (n,)
        Each terminal's server, or -1 for an outlier that is left unserved. With a demand, the
        server that takes most of its devices, or -1 if none takes any; see `shares`.
    application_servers : ndarray of int
        The servers that hold a terminal, ascending.
    load : ndarray of int, shape (m,)
        How many terminals each server holds; with a demand, how many devices.
    certificate : ndarray of bool, shape (m, m), or None
        The proof that no allocation has a lower delay, which `verify` checks. Row j is a set of
        servers with too few slots for the terminals that, with the database on j, have nowhere
        else to go below `delay`. With a choice of servers or databases, it has a row for
        each cut instead. None if the delay is above the optimum, or not proven to be it.
    problem : Problem
        What was solved.
    backup : ndarray of int32, shape (n,), or None
        With `survive`, the server that takes most of a terminal when its assigned one is lost, or
        -1 if it is unserved. The three delays above then hold through every loss.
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
    backup: NDArray[np.int32] | None = None
    _handovers: Integers | None = None
    _splits: Splits = None
    _copies: tuple[int, ...] = ()  # the databases after the first
    _lower_bound: float | None = None  # on the optimum, if the search for it was cut short
    _mean_bound: float | None = None  # inf if the mean itself is the least
    _running: tuple[int, ...] = ()  # the sites in use before a rebalance

    @property
    def databases(self) -> NDArray[np.int64]:
        """The sites that hold a copy of the database, ascending; `database` is the first."""
        return frozen(np.array([self.database, *self._copies], np.int64))

    @cached_property
    def open_servers(self) -> NDArray[np.int64]:
        """The servers that hold a device, are a backup or are kept, ascending."""
        is_open = (self.load > 0) | (reserve_of(self) > 0)
        is_open[self.problem.keep_servers] = True
        return frozen(np.flatnonzero(is_open))

    @property
    def cost(self) -> float:
        """What the open servers cost in all."""
        return model_of(self.problem).costs.total(self.open_servers.tolist())

    @cached_property
    def terminal_delays(self) -> Floats:
        """Each terminal's delay to its server, or its worst; NaN for one that is unserved."""
        delays = model_of(self.problem).delays.assigned(self.assignment)
        if self._splits is not None:
            np.maximum.at(delays, self._splits[:, 0], split_delays(self.problem, self._splits))
        return frozen(delays)

    @cached_property
    def mean_delay(self) -> float:
        """The mean delay from the devices that are served to their servers; 0 if there are none."""
        devices: Integers
        if self._splits is None:
            delays, devices = self.terminal_delays, self.problem.demand
        else:
            shares = shares_in(self)
            delays, devices = delays_of_shares(self, shares), shares.devices
        shrink = 2.0**-64 if self.delay > 2.0**900 else 1.0  # so that the sum cannot overflow
        spans = (slice(k, k + _SUMMED_AT_ONCE) for k in range(0, len(delays), _SUMMED_AT_ONCE))
        total = math.fsum(np.nansum(delays[span] * shrink * devices[span]) for span in spans)
        return total / max(int(self.load.sum()), 1) / shrink

    @property
    def mean_bound(self) -> float | None:
        """No allocation that `least_mean` or `refine` chose among has a lower mean; else None.

        With outliers, those are the allocations that serve as many devices as this one.
        """
        return None if self._mean_bound is None else min(self._mean_bound, self.mean_delay)

    @property
    def shares(self) -> csr_array[np.int64, tuple[int, int]]:
        """The devices of each terminal (row) on each server, as a new SciPy ``csr_array``."""
        from scipy.sparse import csr_array

        terminals, servers, devices = shares_in(self).served()
        starts = np.cumsum(np.bincount(terminals + 1, minlength=len(self.assignment) + 1))
        return csr_array((devices, servers, starts), shape=model_of(self.problem).delays.shape)

    def summary(self) -> str:
        """Return a few lines for people: the delay, the mean, the databases and the loads.

        For a Dask array the mean is left out, as it would take a pass over the delays.
        """
        from edgealloc._model.summary import summary

        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain Python values, with the names in place of the problem.

        ``mean_bound`` is among them, and ``mean_delay``, which is None for a Dask array. With a
        demand there are also ``demand``, and ``splits``: a list of [terminal, server, devices] for
        each share of a terminal that is not whole on its assigned server. With a choice there is
        ``databases``, and if the search for the optimum was cut short, ``proven`` and
        ``lower_bound``. With costs or a budget there are ``cost`` and ``budget``, and with those or
        `max_servers`, ``open_servers``. With `survive` there are ``backup``, and ``reserve``: the
        slots that each server keeps free. A demand then adds ``handovers``: a list of [terminal,
        server, backup, devices] for the terminals that are not whole on one server and one backup.
        """
        values: dict[str, Any] = {
            "delay": self.delay,
            "max_terminal_delay": self.max_terminal_delay,
            "max_database_delay": self.max_database_delay,
            "database": self.database,
            "assignment": self.assignment,
            "application_servers": self.application_servers,
            "load": self.load,
            "certificate": self.certificate,
        }
        model = model_of(self.problem)
        values["mean_delay"] = self.mean_delay if model.delays.in_memory else None
        values["mean_bound"] = self.mean_bound
        if self._lower_bound is not None:
            values |= {"proven": False, "lower_bound": self._lower_bound}
        if model.has_limits:
            values["databases"] = self.databases
        if model.chooses_servers or is_priced(model):
            values["open_servers"] = self.open_servers
        if is_priced(model):
            values |= {"cost": self.cost, "budget": model.budget}
        if model.demand is not None:
            values |= {
                "demand": self.problem.demand,
                "splits": [] if self._splits is None else self._splits,
            }
        if self.backup is not None:
            values |= {"backup": self.backup, "reserve": reserve_of(self)}
            if model.demand is not None:
                values["handovers"] = [] if self._handovers is None else self._handovers
        plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in values.items()}
        for key in "terminal_names", "server_names":
            names = getattr(self.problem, key)
            plain[key] = None if names is None else list(names)
        return plain

    def to_frame(self) -> pl.DataFrame:
        """Return a Polars frame with the ``terminal``, ``server`` and ``delay`` of each terminal.

        Terminals and servers go by name if they have names, and else by position. Integer ids
        stay integers. An unserved terminal has nulls. With a demand, there is a row for each share
        of a terminal, its unserved one included, with the number of ``devices``. With `survive`
        there are also ``backup`` and ``backup_delay``, and a share has a row for each backup.
        """
        from edgealloc._model.frame import frame_of

        return frame_of(self)

    def build_list(self) -> pl.DataFrame:
        """Return a Polars frame with a row for each site that the plan needs, the busiest first.

        The columns are ``name``, ``lat``, ``lon``, ``status`` ("new" or "kept"), ``role``,
        ``database`` (whether it holds a copy), ``load``, ``reserve``, ``capacity`` and ``cost``.
        The role is "server", "standby" (only a backup), "idle" (only kept) or "database only",
        which has no slots and costs nothing. Null stands for unlimited capacity, and for
        positions and costs that the problem lacks. After `rebalance`, what was running is kept.

        Examples
        --------
        >>> problem = Problem([[1, 4, 9], [9, 5, 2]], None, 2, cost=[10, 50, 20], budget=40)
        >>> solve(problem).build_list().select("name", "load", "cost").rows()
        [(0, 1, 10.0), (2, 1, 20.0)]
        """
        from edgealloc._model.build_list import build_list_of

        return build_list_of(self)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        from edgealloc._model.summary import in_brief

        return printable(f"<Allocation: {in_brief(self)}>")

    def _repr_html_(self) -> str:
        from edgealloc._model.summary import summary_html

        return summary_html(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(frozen_state(state))


def splits_of(allocation: Allocation) -> Splits:
    return allocation._splits


def backups_in(allocation: Allocation) -> Backups | None:
    return None if allocation.backup is None else Backups(allocation.backup, allocation._handovers)


def with_backups(allocation: Allocation, backups: Backups) -> Allocation:
    return replace(allocation, backup=backups.backup, _handovers=backups.handovers)


def rows_of(allocation: Allocation) -> Shares | Routes:
    """What its frame and its files list: the shares, or to survive, each share's backups."""
    if (backups := backups_in(allocation)) is None:
        return shares_in(allocation)
    return routes_of(allocation.problem, allocation.assignment, backups)


def backup_delays(allocation: Allocation, terminals: Integers, backups: Integers) -> Floats:
    """From these terminals to these backups of theirs; NaN for the unserved."""
    assert allocation.backup is not None
    return pair_delays(allocation.problem, allocation.backup, terminals, backups)


def reserve_of(allocation: Allocation) -> Integers:
    """The slots that each server keeps free for the worst loss of another."""
    reserve = np.zeros(len(allocation.load), np.int64)
    if (backups := backups_in(allocation)) is not None:
        routes = routes_of(allocation.problem, allocation.assignment, backups)
        handed = handed_over(routes, len(reserve))
        np.maximum.at(reserve, handed.backups, handed.devices)
    return reserve


def lower_bound_of(allocation: Allocation) -> float | None:
    """On the optimum, if the search for it was cut short."""
    return allocation._lower_bound


def is_for_the_mean(allocation: Allocation) -> bool:
    """Whether it was chosen for its mean, and claims nothing about the optimal delay."""
    return allocation.certificate is None and allocation._mean_bound is not None


def running_sites(allocation: Allocation) -> tuple[int, ...]:
    """Those that were in use before the rebalance that made it."""
    return allocation._running


def without_mean_bound(allocation: Allocation) -> Allocation:
    return replace(allocation, _mean_bound=None)


def has_copies(allocation: Allocation) -> bool:
    """Whether more than one site holds the database."""
    return bool(allocation._copies)


def shares_in(allocation: Allocation) -> Shares:
    return shares_of(allocation.problem, allocation.assignment, allocation._splits)


def delays_of_shares(allocation: Allocation, shares: Shares) -> Floats:
    """The delay of each of those from `shares_in`; NaN for the unserved."""
    if allocation._splits is None:
        return allocation.terminal_delays
    return share_delays(allocation.problem, allocation.assignment, allocation._splits, shares)


def allocation_of(
    problem: Problem,
    found: _core.Optimum,
    certificate: Flags | None,
    databases: Sequence[int] = (),
    lower_bound: float | None = None,
    mean_bound: float | None = None,
) -> Allocation:
    """The core's placement, with its own database unless `databases` are given, ascending."""
    return Allocation(
        delay=found.delay,
        max_terminal_delay=found.max_terminal_delay,
        max_database_delay=found.max_database_delay,
        database=databases[0] if databases else found.database,
        assignment=found.assignment,
        application_servers=found.application_servers,
        load=found.load,
        certificate=certificate,
        problem=problem,
        _splits=found.splits,
        _copies=tuple(databases[1:]),
        _lower_bound=lower_bound,
        _mean_bound=mean_bound,
    )


def databases_of(allocation: Allocation) -> list[int]:
    """As the allocation claims them, be they positions or not."""
    return [allocation.database, *allocation._copies]


def require_allocation(value: object) -> None:
    if not isinstance(value, Allocation):
        raise InputError(
            f"allocation must be a result of solve or evaluate, not {type(value).__name__}"
        )
