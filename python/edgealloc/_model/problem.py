"""The problem to be solved."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import whole_number
from edgealloc._base.sheets import facts_html, for_notebook
from edgealloc._base.types import Floats, frozen, frozen_state
from edgealloc._model import arguments, matrices
from edgealloc._model.allowance import allowance
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.labels import named
from edgealloc._model.model import STAND_IN_SITE, Model
from edgealloc._model.names import Names
from edgealloc._model.overview import in_brief, overview
from edgealloc._model.sites import names_of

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

    _model: Model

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
        delays, terminals, servers, backbone = matrices.read(
            terminal_delay, server_delay, terminal_names, server_names
        )
        self._model = Model(
            delays,
            terminals,
            servers,
            backbone,
            arguments.capacities(capacity, servers),
            _sites(database_sites, servers, backbone is not None),
            whole_number(outliers, "outliers"),
            *_devices(demand, terminals),
            *allowance(max_servers, keep_servers, databases, servers, backbone is not None),
        )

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
        rows: Any = names_of(terminals).called("terminal")
        if terminal_names is not None:
            rows = named(rows, terminal_names, "terminal_names")
        names: Any = names_of(servers).called("server")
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
        problem._model = model = problem._model.with_unit("km" if speed == 1 else "ms")
        return problem if load is None else problem.replace(capacity=model.capacity_at(load))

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
        model, changes = self._model, dict[str, Any]()
        if capacity is not _UNCHANGED:
            changes["capacity"] = arguments.capacities(capacity, model.servers)
        if database_sites is not _UNCHANGED:
            changes["sites"] = _sites(database_sites, model.servers, model.has_database)
        if outliers is not _UNCHANGED:
            changes["outliers"] = whole_number(outliers, "outliers")
        if demand is not _UNCHANGED:
            changes["demand"], changes["devices"] = _devices(demand, model.terminals)
        most, kept, copies = allowance(
            model.max_servers if max_servers is _UNCHANGED else max_servers,
            model.kept if keep_servers is _UNCHANGED else keep_servers,
            model.databases if databases is _UNCHANGED else databases,
            model.servers,
            model.has_database,
        )
        return problem_of(model._replace(max_servers=most, kept=kept, databases=copies, **changes))

    @property
    def terminal_delay(self) -> Any:
        """The delays from terminals to servers.

        A read-only view of an array that was given. Delays that are not stored as one array have
        ``shape`` and indexing, and ``numpy.asarray`` builds them.
        """
        return self._model.delays.public()

    @property
    def server_delay(self) -> Floats:
        """The delays from each database site (row) to each server; all 0 without a database."""
        return self._model.server_delay

    @property
    def capacity(self) -> NDArray[Any]:
        """Each server's capacity: int64, or float64 if one is unlimited."""
        return self._model.capacity

    @property
    def database_sites(self) -> NDArray[np.int32]:
        """The positions of the servers that may hold the database, ascending; [0] without one."""
        return self._model.sites

    @property
    def outliers(self) -> int:
        """How many terminals may go unserved; with a demand, how many devices."""
        return self._model.outliers

    @property
    def demand(self) -> NDArray[np.int64]:
        """How many devices each terminal has."""
        return self._model.weights

    @property
    def max_servers(self) -> int | None:
        """How many servers may hold terminals, if there is a limit."""
        return self._model.max_servers

    @property
    def keep_servers(self) -> NDArray[np.int32]:
        """The positions of the servers that exist already, ascending."""
        return frozen(np.array(self._model.kept, np.int32))

    @property
    def databases(self) -> int:
        """How many sites may hold a copy of the database."""
        return self._model.databases

    @property
    def terminal_names(self) -> tuple[str, ...] | None:
        """The terminals' names, if they have any."""
        return self._model.terminals.all

    @property
    def server_names(self) -> tuple[str, ...] | None:
        """The servers' names, if they have any."""
        return self._model.servers.all

    def __repr__(self) -> str:
        return f"<Problem: {in_brief(self._model)}>"

    def _repr_html_(self) -> str:
        return for_notebook(facts_html(overview(self._model)))

    def __getstate__(self) -> dict[str, Any]:
        return self._model._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._model = Model(**frozen_state(state))


def model_of(problem: Problem) -> Model:
    return problem._model


def problem_of(model: Model) -> Problem:
    problem = object.__new__(Problem)
    problem._model = model
    return problem


def _sites(given: SomeServers, servers: Names, has_database: bool) -> NDArray[np.int32]:
    if has_database:
        return arguments.sites(given, servers)
    if given is not None:
        raise InputError("database_sites is given, but this problem has no database")
    return STAND_IN_SITE


def _devices(demand: Demand, terminals: Names) -> tuple[NDArray[np.int64] | None, int]:
    if demand is None:
        return None, terminals.count
    from edgealloc._model.demand import devices

    return devices(demand, terminals)


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        hint = "; pass its .problem" if hasattr(value, "problem") else ""
        raise InputError(f"problem must be a Problem, not {type(value).__name__}{hint}")
