"""The problem to be solved."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import delay_fault, whole_number
from edgealloc._base.sheets import facts_html, for_notebook
from edgealloc._base.types import Floats, frozen, frozen_state
from edgealloc._base.wording import counted
from edgealloc._model import arguments, matrices
from edgealloc._model.allowance import Allowance, allowance
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.delays.terms import Terms
from edgealloc._model.labels import named
from edgealloc._model.names import Names
from edgealloc._model.overview import in_brief, overview

Capacity: TypeAlias = ArrayLike | Mapping[Any, float]
Demand: TypeAlias = ArrayLike | Mapping[Any, float] | None
SomeServers: TypeAlias = int | str | Iterable[int | str] | None


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


_UNCHANGED: Any = _Unchanged()


class Problem:
    """Terminals, servers, and the delays between them.

    Parameters
    ----------
    terminal_delay : array_like, shape (n, m)
        Delay from each terminal to each server; ``inf`` or a masked value forbids the pair. It
        may be a data frame, a DataArray, a SciPy sparse array (whose unstored pairs are
        forbidden), a mapped array or a Dask array. It is read in place, so leave it unchanged
        while the problem is in use. Its values are checked when the problem is solved.
        Either matrix may be a long frame, with columns for the source, target and delay.
    server_delay : array_like, shape (m, m), or None
        Row j holds the delays from a database on server j to an application on each server.
        With None there is no database, and only the terminals' delays count.
    capacity : int, sequence, mapping or Series
        How many terminals a server takes: one number for all, or one for each. ``inf`` is no limit.
        Labels are aligned, and a column of the frame that gave the servers belongs to its rows.
    database_sites : int, str or iterable of them, optional
        The servers that may hold the database, by position or name. All by default.
    outliers : int, default 0
        How many terminals may go unserved.
    terminal_names, server_names : sequence of str, optional
        Distinct names. Data frames bring their own, and are aligned by them.
    demand : int, sequence, mapping or Series, optional
        How many devices each terminal has, given like `capacity`; 1 by default. Capacities and
        outliers then count devices, and those of one terminal may go to different servers.
    max_servers : int, optional
        At most so many servers hold terminals. `solve` chooses them.
    keep_servers : int, str or iterable of them, optional
        Servers that exist already. They count toward `max_servers`, used or not.
    databases : int, default 1
        Up to so many sites hold a copy of the database, and each server is fed by its nearest.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> problem = Problem([[1, 4], [2, 9]], [[0, 3], [3, 0]], 1, server_names=["north", "south"])
    >>> problem.replace(capacity={"south": 0, "north": 2}).capacity.tolist()
    [2, 0]
    """

    _delays: Delays
    _terminals: Names
    _servers: Names
    _server_delay: Floats | None = None
    # Without a database all sites are alike, so the first stands in and no other is ever tried.
    _sites: NDArray[np.int32] = frozen(np.zeros(1, np.int32))
    _demand: NDArray[np.int64] | None
    _devices: int  # in all
    _allowance = Allowance()
    _unit: str | None = None

    def __init__(
        self,
        terminal_delay: Any,
        server_delay: ArrayLike | None,
        capacity: Capacity,
        *,
        database_sites: SomeServers = None,
        outliers: int = 0,
        terminal_names: Iterable[str | int] | None = None,
        server_names: Iterable[str | int] | None = None,
        demand: Demand = None,
        max_servers: int | None = None,
        keep_servers: SomeServers = None,
        databases: int = 1,
    ) -> None:
        self._delays, self._terminals, self._servers, self._server_delay = matrices.read(
            terminal_delay, server_delay, terminal_names, server_names
        )
        self._capacity = arguments.capacities(capacity, self._servers)
        self._allow_sites(database_sites)
        self._outliers = whole_number(outliers, "outliers")
        self._count_devices(demand)
        self._allow(max_servers, keep_servers, databases)

    @classmethod
    def from_coordinates(
        cls,
        terminals: Any,
        servers: Any,
        capacity: Capacity | None = None,
        *,
        load: float | None = None,
        links: Iterable[Any] | None = None,
        km_per_ms: float = 200.0,
        database_sites: SomeServers = None,
        outliers: int = 0,
        terminal_names: Iterable[str | int] | None = None,
        server_names: Iterable[str | int] | None = None,
        demand: Demand | str = None,
        max_servers: int | None = None,
        keep_servers: SomeServers = None,
        databases: int = 1,
    ) -> Problem:
        """Return a problem whose delays are great-circle distances, in milliseconds.

        The n x m delays are computed when they are needed, and never stored.

        Parameters
        ----------
        terminals, servers : Sites, table or points
            `Sites`, a table with latitude and longitude columns, or points with
            ``__geo_interface__``. Names come from a name or id column, as in a file.
        capacity, load : optional
            As for `files.read_problem`. With neither, `servers` needs a column of capacities.
        links : iterable of tuples, frame or NetworkX graph, optional
            Two-way links ``(server, server)`` or ``(server, server, delay)``. A frame or graph is
            read as its file would be. A link without a delay or length is a great circle. The
            delay between servers is the shortest path over the links, or ``inf`` if there is
            none. Without `links`, it is the great circle.
        km_per_ms : float, default 200
            The signal's speed, by default that of light in fibre. With 1, delays are kilometres.
        demand : optional
            As for `Problem`, or the heading of a column of `terminals`.
        database_sites, outliers, terminal_names, server_names : optional
        max_servers, keep_servers, databases : optional
            As for `Problem`.

        Examples
        --------
        >>> import edgealloc as ea
        >>> cameras = ea.Sites(lat=[48.0, 45.0], lon=[2.0, 9.0])
        >>> servers = {"name": ["Paris", "Milan"], "lat": [48.86, 45.47], "lon": [2.35, 9.19]}
        >>> round(ea.solve(ea.Problem.from_coordinates(cameras, servers, capacity=1)).delay, 2)
        3.2
        """
        from edgealloc._model.geography.backbone import checked_speed, paths_and_links
        from edgealloc._model.geography.tables import servers_of, terminals_of

        if capacity is not None and load is not None:
            raise InputError("give capacity or load, not both")
        terminals, demand = terminals_of(terminals, demand)
        servers, slots = servers_of(servers, capacity if load is None else np.inf)
        speed = checked_speed(km_per_ms)
        delays = Coordinates(terminals, servers, speed)
        rows: Any = terminals._names.called("terminal")
        if terminal_names is not None:
            rows = named(rows, terminal_names, "terminal_names")
        names: Any = servers._names.called("server")
        if server_names is not None:
            names = named(names, server_names, "server_names")
        server_delay, delays.links = paths_and_links(servers, names, links, speed)
        problem = cls(
            delays,
            server_delay,
            slots,
            database_sites=database_sites,
            outliers=outliers,
            terminal_names=rows,
            server_names=names,
            demand=demand,
            max_servers=max_servers,
            keep_servers=keep_servers,
            databases=databases,
        )
        problem._unit = "km" if speed == 1 else "ms"
        return problem if load is None else problem.replace(capacity=problem._capacity_at(load))

    def replace(
        self,
        *,
        capacity: Capacity = _UNCHANGED,
        database_sites: SomeServers = _UNCHANGED,
        outliers: int = _UNCHANGED,
        demand: Demand = _UNCHANGED,
        max_servers: int | None = _UNCHANGED,
        keep_servers: SomeServers = _UNCHANGED,
        databases: int = _UNCHANGED,
    ) -> Problem:
        """Return a variant of this problem that shares its delays.

        Parameters
        ----------
        capacity, database_sites, outliers, demand, max_servers, keep_servers, databases : optional
            As for `Problem`. ``database_sites=None`` allows every server again.
        """
        variant = copy.copy(self)
        if capacity is not _UNCHANGED:
            variant._capacity = arguments.capacities(capacity, self._servers)
        if database_sites is not _UNCHANGED:
            variant._allow_sites(database_sites)
        if outliers is not _UNCHANGED:
            variant._outliers = whole_number(outliers, "outliers")
        if demand is not _UNCHANGED:
            variant._count_devices(demand)
        given = zip((max_servers, keep_servers, databases), self._allowance, strict=True)
        variant._allow(*(old if new is _UNCHANGED else new for new, old in given))
        return variant

    @property
    def terminal_delay(self) -> Any:
        """The delays from terminals to servers.

        A read-only view of an array that was given. Delays that are not stored as one array have
        ``shape`` and indexing, and ``numpy.asarray`` builds them.
        """
        return self._delays.public()

    @property
    def server_delay(self) -> Floats:
        """The delays from each database site (row) to each server; all 0 without a database."""
        if self._server_delay is None:
            return np.broadcast_to(0.0, (self._servers.count,) * 2)
        return self._server_delay

    @property
    def capacity(self) -> NDArray[Any]:
        """Each server's capacity: int64, or float64 if one is unlimited."""
        return self._capacity

    @property
    def database_sites(self) -> NDArray[np.int32]:
        """The positions of the servers that may hold the database, ascending; [0] without one."""
        return self._sites

    @property
    def outliers(self) -> int:
        """How many terminals may go unserved; with a demand, how many devices."""
        return self._outliers

    @property
    def demand(self) -> NDArray[np.int64]:
        """How many devices each terminal has."""
        if self._demand is None:
            return np.broadcast_to(np.int64(1), self._terminals.count)
        return self._demand

    @property
    def max_servers(self) -> int | None:
        """How many servers may hold terminals, if there is a limit."""
        return self._allowance.max_servers

    @property
    def keep_servers(self) -> NDArray[np.int32]:
        """The positions of the servers that exist already, ascending."""
        return frozen(np.array(self._allowance.kept, np.int32))

    @property
    def databases(self) -> int:
        """How many sites may hold a copy of the database."""
        return self._allowance.databases

    @property
    def terminal_names(self) -> tuple[str, ...] | None:
        """The terminals' names, if they have any."""
        return self._terminals.all

    @property
    def server_names(self) -> tuple[str, ...] | None:
        """The servers' names, if they have any."""
        return self._servers.all

    def __repr__(self) -> str:
        return f"<Problem: {in_brief(self)}>"

    def _repr_html_(self) -> str:
        return for_notebook(facts_html(overview(self)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(frozen_state(state))

    @property
    def _has_database(self) -> bool:
        return self._server_delay is not None

    @property
    def _others(self) -> int:
        """How many servers may open beside the kept ones."""
        m = self._servers.count
        return min(self.max_servers or m, m) - len(self._allowance.kept)

    @property
    def _noun(self) -> str:
        """What a slot holds."""
        return "terminal" if self._demand is None else "device"

    def _describe_terminals(self) -> str:
        """As in "3 terminals" and "3 terminals with 40 devices"."""
        text = counted(self._terminals.count, "terminal")
        return text if self._demand is None else f"{text} with {counted(self._devices, 'device')}"

    def _count_devices(self, demand: Demand) -> None:
        self._demand, self._devices = None, self._terminals.count
        if demand is not None:
            from edgealloc._model.demand import devices

            self._demand, self._devices = devices(demand, self._terminals)

    def _capacity_at(self, load: float) -> int:
        """The equal capacity at which the devices fill this share of the servers that may open."""
        m = self._servers.count
        return arguments.capacity_for_load(load, self._devices, min(self.max_servers or m, m))

    def _without_database(self) -> Problem:
        """A variant in which only the terminals' delays count."""
        variant = copy.copy(self)
        variant._server_delay, variant._sites = None, Problem._sites
        variant._allowance = self._allowance._replace(databases=1)
        return variant

    def _allow(self, max_servers: Any, keep_servers: Any, databases: Any) -> None:
        self._allowance = allowance(
            max_servers, keep_servers, databases, self._servers, self._has_database
        )

    def _feed(self, sites: Any) -> Floats:
        """Each server's delay from the nearest of these sites."""
        return np.asarray(self.server_delay[sites].min(axis=0))

    def _on(self, servers: Any, sites: Any) -> Problem:
        """The problem with no choice left: only these servers, fed from all of these sites.

        The first site stands for them all.
        """
        variant, capacity = copy.copy(self), np.zeros_like(self._capacity)
        capacity[servers] = self._capacity[servers]
        variant._capacity, variant._allowance = frozen(capacity), Allowance()
        if self._has_database:
            backbone = np.zeros(self.server_delay.shape)  # rows never touched take no memory
            backbone[sites[0]] = self._feed(sites)
            variant._server_delay = frozen(backbone)
            variant._sites = frozen(np.array(sites[:1], np.int32))
        return variant

    def _relaxed(self) -> Problem:
        """With every server open, and if there are several databases, one on every site."""
        if self.databases > 1:
            return self._on(slice(None), self._sites)
        return self.replace(max_servers=None)

    def _allow_sites(self, database_sites: SomeServers) -> None:
        if self._server_delay is not None:
            self._sites = arguments.sites(database_sites, self._servers)
        elif database_sites is not None:
            raise InputError("database_sites is given, but this problem has no database")

    def _slots(self) -> NDArray[np.int64]:
        """The capacities, cut down to the number of devices. Add them up with `_room`."""
        slots: NDArray[Any] = np.minimum(self._capacity, self._devices)
        return slots.astype(np.int64, copy=False)

    def _room(self, servers: Any = slice(None)) -> int:
        """The slots of these servers in all, which may be more than an int64 holds."""
        return sum(self._slots()[servers].tolist())

    def _with_backbone(self, server_delay: Floats) -> Problem:
        """A variant with other delays between the servers."""
        variant = copy.copy(self)
        variant._server_delay = matrices.backbone(server_delay, self._terminals, self._servers)
        return variant

    def _terms(self) -> Terms:
        outliers = min(self._outliers, self._devices)
        if (backbone := self._server_delay) is None:
            backbone = np.zeros((self._servers.count,) * 2)  # rows never touched take no memory
        return Terms(backbone, self._slots(), self._sites, outliers, self._demand)

    def _refuse_delay(self, terminal: int, server: int) -> NoReturn:
        """Raise the error for a cell of `terminal_delay` that was found to be bad."""
        names = ""
        if self._terminals.labels is not None or self._servers.labels is not None:
            names = f" ({self._terminals.describe(terminal)}, {self._servers.describe(server)})"
        fault = delay_fault(self._delays.cell(terminal, server)) or "changed during the solve"
        raise InputError(f"terminal_delay[{terminal}, {server}]{names} {fault}") from None


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        hint = "; pass its .problem" if hasattr(value, "problem") else ""
        raise InputError(f"problem must be a Problem, not {type(value).__name__}{hint}")
