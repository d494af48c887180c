"""A problem as users see it: the public face of a `Model`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.sheets import facts_html, for_notebook
from edgealloc._base.types import Floats, frozen, frozen_state
from edgealloc._model import building
from edgealloc._model.model import Model
from edgealloc._model.options import OPTIONS, ProblemOptions, refuse_unknown, with_options
from edgealloc._model.options import Capacity as Capacity
from edgealloc._model.options import SomeServers as SomeServers
from edgealloc._model.overview import in_brief, overview
from edgealloc._model.signatures import describes_options, shows_options
from edgealloc._tables.doubts import DoubtLog

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


_UNCHANGED: Any = _Unchanged()


@describes_options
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
    terminal_names, server_names : sequence of str, optional
        Distinct names. Data frames bring their own, and are aligned by them.
    {options}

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

    @shows_options(early_before="terminal_names")
    def __init__(
        self,
        terminal_delay: Any,
        server_delay: ArrayLike | None,
        capacity: Capacity,
        *,
        terminal_names: Iterable[str | int] | None = None,
        server_names: Iterable[str | int] | None = None,
        **options: Unpack[ProblemOptions],
    ) -> None:
        refuse_unknown(options, "Problem")
        with DoubtLog() as doubts:
            model = building.from_matrices(
                terminal_delay,
                server_delay,
                capacity,
                terminal_names=terminal_names,
                server_names=server_names,
                options=options,
            )
        self._model = model.with_doubts(doubts)

    @classmethod
    @shows_options(early_before="terminal_names")
    def from_coordinates(
        cls,
        terminals: Any,
        servers: Any,
        capacity: Capacity | None = None,
        *,
        load: float | None = None,
        links: Iterable[Any] | None = None,
        km_per_ms: float = 200.0,
        terminal_names: Iterable[str | int] | None = None,
        server_names: Iterable[str | int] | None = None,
        **options: Unpack[ProblemOptions],
    ) -> Problem:
        """Return a problem whose delays are great-circle distances, in milliseconds.

        The n x m delays are computed when they are needed, and never stored. Those between the
        servers are computed when they are first needed, and never with ``databases=0``.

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
        terminal_names, server_names : optional
        {option names} : optional
            As for `Problem`. `demand` may also be the heading of a column of `terminals`, and
            `cost` of one of `servers`. Without `cost`, a column like "cost" or "price" is read.

        Examples
        --------
        >>> import edgealloc as ea
        >>> cameras = ea.Sites(lat=[48.0, 45.0], lon=[2.0, 9.0])
        >>> servers = {"name": ["Paris", "Milan"], "lat": [48.86, 45.47], "lon": [2.35, 9.19]}
        >>> round(ea.solve(ea.Problem.from_coordinates(cameras, servers, capacity=1)).delay, 2)
        3.2
        """
        refuse_unknown(options, "Problem.from_coordinates")
        with DoubtLog() as doubts:
            model = building.from_coordinates(
                terminals,
                servers,
                capacity,
                load=load,
                links=links,
                km_per_ms=km_per_ms,
                terminal_names=terminal_names,
                server_names=server_names,
                options=options,
            )
        problem = object.__new__(cls)
        problem._model = model.with_doubts(doubts)
        return problem

    @shows_options(defaults=dict.fromkeys(OPTIONS, _UNCHANGED))
    def replace(
        self, *, capacity: Capacity = _UNCHANGED, **options: Unpack[ProblemOptions]
    ) -> Problem:
        """Return a variant of this problem that shares its delays.

        Parameters
        ----------
        capacity, {option names} : optional
            As for `Problem`. ``database_sites=None`` allows every server again.
        """
        refuse_unknown(options, "Problem.replace")
        model = self._model if capacity is _UNCHANGED else self._model.with_capacity(capacity)
        given = {name: value for name, value in options.items() if value is not _UNCHANGED}
        return problem_of(with_options(model, given))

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
    def cost(self) -> Floats:
        """What each server costs if it is open."""
        return self._model.costs.amounts

    @property
    def budget(self) -> float | None:
        """What the open servers may cost in all, if there is a limit."""
        return self._model.budget

    @property
    def survive(self) -> bool:
        """Whether a plan must keep its delay when any one site is lost."""
        return self._model.survive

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


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        hint = "; pass its .problem" if hasattr(value, "problem") else ""
        raise InputError(f"problem must be a Problem, not {type(value).__name__}{hint}")
