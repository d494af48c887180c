"""Putting a problem together from files."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._model.arguments import capacity_for_load
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import checked_speed
from edgealloc._model.names import Names
from edgealloc._model.problem import Capacity, DatabaseSites, Problem
from edgealloc._model.sites import Sites
from edgealloc.files._choices import Choices
from edgealloc.files._delay_table import positions_in, read_delay_table
from edgealloc.files._instance import read_instance
from edgealloc.files._lists import capacities, name_list, read_links, respelled, unknown_name
from edgealloc.files._sites import site_table
from edgealloc.files._text import PathLike
from edgealloc.files._topology import read_topology

_FORMS = """\
  FILE
  --terminals SITES --servers SITES [--links LINKS]
  --terminals SITES --topology NETWORK [--servers LIST]
  --terminal-delay TABLE --server-delay TABLE [--servers LIST]
  --delay TABLE --servers LIST [--terminals LIST]"""


class _Settings(NamedTuple):
    choices: Choices
    km_per_ms: float
    needs_capacity: bool


def read_problem(
    file: PathLike | None = None,
    *,
    terminals: PathLike | None = None,
    servers: PathLike | None = None,
    links: PathLike | None = None,
    topology: PathLike | None = None,
    terminal_delay: PathLike | None = None,
    server_delay: PathLike | None = None,
    delay: PathLike | None = None,
    capacity: Capacity | None = None,
    load: float | None = None,
    database_sites: DatabaseSites = None,
    outliers: int | None = None,
    km_per_ms: float | None = None,
    columns: Mapping[str, str | int | None] | None = None,
) -> Problem:
    """Read a problem from files, as ``edgealloc solve`` does with the options of the same names.

    Parameters
    ----------
    file : str or path, optional
        A whole problem: .npz, or the text format of the paper's authors.
    terminals, servers, links, topology : str or path, optional
        Sites for `terminals`, and either sites for `servers`, perhaps with `links`, or a
        `topology`. Beside a topology or delay tables, `terminals` and `servers` are lists of names.
    terminal_delay, server_delay : str or path, optional
        Tables of delays from terminals to servers, and between servers.
    delay : str or path, optional
        One table of delays between all nodes, of which `servers` lists some.
    capacity, load : optional
        Capacity as for `Problem`, or the share of equal servers that the terminals should fill.
        Either takes the place of the files' capacities.
    database_sites, outliers : optional
        As for `Problem`.
    km_per_ms : float, optional
        As for `Problem.from_coordinates`.
    columns : mapping, optional
        Columns by heading or by number from 1, where their headings do not tell. The keys are
        "lat", "lon" and "name" for the terminals; "server_lat", "server_lon", "server_name" and
        "capacity" for the servers; "source", "target" and "value" for long tables.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.

    Warns
    -----
    UserWarning
        Of missing pairs, rows or columns of zeros, and nodes without coordinates.

    Examples
    --------
    >>> read_problem(terminals="examples/cameras.csv", servers="examples/servers.csv")
    <Problem: 24 terminals, 4 servers>
    """
    if capacity is not None and load is not None:
        raise InputError("give --capacity or --load, not both")
    speed = checked_speed(200.0 if km_per_ms is None else km_per_ms)
    settings = _Settings(Choices(columns), speed, capacity is None and load is None)

    paths = file, terminals, servers, links, topology, terminal_delay, server_delay, delay
    given = sum(path is not None for path in paths)
    if not file:
        require_polars("read_problem")
    if file and given == 1:
        problem = read_instance(file, settings.needs_capacity)
    elif terminals and servers and given == 2 + bool(links):
        problem = _from_sites(terminals, servers, links, settings)
    elif terminals and topology and given == 2 + bool(servers):
        problem = _from_topology(terminals, topology, servers, settings)
    elif terminal_delay and server_delay and given == 2 + bool(servers):
        problem = _from_two_tables(terminal_delay, server_delay, servers, settings)
    elif delay and servers and given == 2 + bool(terminals):
        problem = _from_one_table(delay, servers, terminals, settings)
    else:
        raise InputError(f"give the input in one of these forms:\n{_FORMS}")
    settings.choices.refuse_unused()
    if km_per_ms is not None and not isinstance(problem._delays, Coordinates):
        raise InputError("--km-per-ms is for coordinates; delays in files are used as they are")

    if load is not None:
        capacity = capacity_for_load(load, *problem._delays.shape)
    changes: dict[str, Any] = {
        "capacity": capacity,
        "database_sites": database_sites,
        "outliers": outliers,
    }
    return problem.replace(**{key: value for key, value in changes.items() if value is not None})


def _capacity(found: Any, source: PathLike | None) -> Any:
    if found is None:
        raise InputError(
            (f"{source} has no capacity for each server; " if source else "")
            + "give --capacity or --load, or a list of servers with a capacity column"
        )
    return found


def _listed_servers(
    path: PathLike, known: list[str], source: PathLike, settings: _Settings
) -> tuple[list[str], Any]:
    table, names = name_list(path, settings.choices["server_name"], known, source)
    if not settings.needs_capacity:
        return names, math.inf
    return names, _capacity(capacities(table, settings.choices["capacity"], True), path)


def _from_sites(
    terminals: PathLike, servers: PathLike, links: PathLike | None, settings: _Settings
) -> Problem:
    table, sites = site_table(servers, settings.choices, "server_")
    capacity: Any = math.inf
    if settings.needs_capacity:
        capacity = _capacity(capacities(table, settings.choices["capacity"]), servers)
    names = sites.names or list(map(str, range(len(sites))))
    return Problem.from_coordinates(
        site_table(terminals, settings.choices, "")[1],
        sites,
        capacity,
        links=None if links is None else read_links(links, names, servers, settings.km_per_ms),
        km_per_ms=settings.km_per_ms,
    )


def _from_topology(
    terminals: PathLike, topology: PathLike, servers: PathLike | None, settings: _Settings
) -> Problem:
    sites, delays, links, found = read_topology(topology, settings.km_per_ms)
    nodes = names = list(sites.names or ())
    capacity: Any = math.inf
    if servers is not None:
        names, capacity = _listed_servers(servers, nodes, topology, settings)
    elif settings.needs_capacity:
        capacity = _capacity(None if np.isnan(found).any() else found, topology)
    kept, links = positions_in(names, nodes), positions_in(nodes, names)[links]
    problem = Problem.from_coordinates(
        site_table(terminals, settings.choices, "")[1],
        Sites(lat=sites.lat[kept], lon=sites.lon[kept], names=names),
        capacity,
        km_per_ms=settings.km_per_ms,
    )
    problem.terminal_delay.links = links[(links >= 0).all(axis=1)]
    return problem._with_backbone(delays[np.ix_(kept, kept)])


def _from_two_tables(
    terminal_delay: PathLike, server_delay: PathLike, servers: PathLike | None, settings: _Settings
) -> Problem:
    access = read_delay_table(terminal_delay, settings.choices, square=False)
    backbone = read_delay_table(server_delay, settings.choices, square=True)
    checked_shape(access.shape, str(terminal_delay))
    if access.column_labels:
        access.column_labels = respelled(access.column_labels, backbone.nodes)
    names, nodes = access.columns, backbone.nodes
    if servers is None:
        Names("server", len(names), names).order_of(
            nodes, f"{server_delay} (beside {terminal_delay})"
        )
        capacity = _capacity(None, None) if settings.needs_capacity else math.inf
    else:
        names, capacity = _listed_servers(servers, names, terminal_delay, settings)
        for name in sorted(set(names) - set(nodes))[:1]:
            raise unknown_name(str(servers), name, nodes, server_delay)
    problem = Problem(
        access.pick(None, names),
        backbone.pick(names, names),
        capacity,
        terminal_names=access.row_labels,
        server_names=names,
    )
    access.warn_of_gaps()
    backbone.warn_of_gaps()
    problem._unit = access.unit or backbone.unit
    return problem


def _from_one_table(
    delay: PathLike, servers: PathLike, terminals: PathLike | None, settings: _Settings
) -> Problem:
    table = read_delay_table(delay, settings.choices, square=True)
    names, capacity = _listed_servers(servers, table.nodes, delay, settings)
    if terminals is None:
        taken = set(names)
        rows = [row for row in table.rows if row not in taken]
        if not rows:
            raise InputError(
                f"every row of {delay} is a server; list the terminals with --terminals"
            )
    else:
        _, rows = name_list(terminals, settings.choices["name"], table.nodes, delay)
    delays = table.pick(rows, names), table.pick(names, names)
    problem = Problem(*delays, capacity, terminal_names=rows, server_names=names)
    table.warn_of_gaps()
    problem._unit = table.unit
    return problem
