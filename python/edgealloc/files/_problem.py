"""Reading a problem, in whichever form its files are given."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Literal

from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._base.wording import counted
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import checked_speed
from edgealloc._model.problem import Capacity, Demand, Problem, SomeServers, model_of, problem_of
from edgealloc.files._choices import AGGREGATES, FILES, Choices, Settings, SheetChoice
from edgealloc.files._instance import read_instance
from edgealloc.files._notes import tell
from edgealloc.files._open.access import PathLike, as_input

_FORMS = """\
  FILE
  --terminals SITES --servers SITES [--links LINKS]
  --topology NETWORK [--terminals SITES] [--servers LIST]
  --terminal-delay TABLE (--server-delay TABLE | --no-database) [--servers LIST] [--terminals LIST]
  --delay TABLE --servers LIST [--terminals LIST]"""


def read_problem(
    file: PathLike | None = None,
    *,
    terminals: Any = None,
    servers: Any = None,
    links: Any = None,
    topology: Any = None,
    terminal_delay: Any = None,
    server_delay: Any = None,
    delay: Any = None,
    capacity: Capacity | None = None,
    load: float | None = None,
    database_sites: SomeServers = None,
    outliers: int | None = None,
    km_per_ms: float | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    no_database: bool = False,
    crs: Any = None,
    skip_unlocated: bool = False,
    aggregate: Literal["min", "median", "mean", "p95", "max"] | None = None,
    encoding: str | None = None,
    sheet: SheetChoice = None,
    demand: Demand | str = None,
    max_servers: int | None = None,
    keep_servers: SomeServers = None,
    databases: int = 1,
) -> Problem:
    """Read a problem from files, as ``edgealloc solve`` does with the options of the same names.

    Parameters
    ----------
    file : str or path, optional
        A whole problem: .npz, or the text format of the paper's authors.
    terminals, servers, links, topology : str, path or frame, optional
        Sites for `terminals`, and either sites for `servers`, perhaps with `links`, or a
        `topology`. Beside a topology or delay tables, `terminals` and `servers` are lists of names.
        With a topology and no `terminals`, every node is one.
    terminal_delay, server_delay : str, path or frame, optional
        Tables of delays from terminals to servers, and between servers.
    delay : str, path or frame, optional
        One table of delays between all nodes, of which `servers` lists some.
    capacity, load : optional
        Capacity as for `Problem`, or the share of equal servers that the devices should fill.
        Either takes the place of the files' capacities. With `max_servers`, the share is of the
        slots of that many servers.
    database_sites, outliers, max_servers, keep_servers, databases : optional
        As for `Problem`.
    km_per_ms : float, optional
        As for `Problem.from_coordinates`.
    columns : mapping, optional
        Columns by heading or by number from 1, where their headings do not tell. The keys are
        "lat", "lon", "name" and "demand" for the terminals; "server_lat", "server_lon",
        "server_name" and "capacity" for the servers; "source", "target" and "value" for long
        tables and links.
    no_database : bool, default False
        Count only the delays from terminals to servers, so that `server_delay` is not needed.
    crs : str or pyproj.CRS, optional
        The system of sites that are not in degrees and state none, such as "EPSG:25832".
    skip_unlocated : bool, default False
        Leave out the rows of sites that have no position, which are otherwise refused.
    aggregate : {"min", "median", "mean", "p95", "max"}, optional
        How to combine the repeated measurements of a pair in a long table.
    encoding : str, optional
        That of the text files which are not in UTF-8.
    sheet : str, int or mapping, optional
        The sheet of a workbook, by name or by number from 1; likewise a layer, or one of a
        document's tables. A mapping gives one for each file, as in ``{"servers": "Sites"}``.
    demand : optional
        The devices of each terminal, as for `Problem`, or the heading of their column, which is
        short for ``columns={"demand": heading}``. No column is taken as the demand unasked.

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
    paths = terminals, servers, links, topology, terminal_delay, server_delay, delay
    parts = [None if v is None else as_input(v, name) for name, v in zip(FILES, paths, strict=True)]
    terminals, servers, links, topology, terminal_delay, server_delay, delay = parts
    if file is not None and not isinstance(file, str | os.PathLike):
        raise InputError(
            f"file is the path of a whole problem, not a {type(file).__name__}; "
            "give a table as terminals=, servers=, terminal_delay= or delay="
        )
    if capacity is not None and load is not None:
        raise InputError("give --capacity or --load, not both")
    speed = checked_speed(200.0 if km_per_ms is None else km_per_ms)
    if aggregate is not None and aggregate not in AGGREGATES:
        raise InputError(f"aggregate is {aggregate!r}; it must be one of {', '.join(AGGREGATES)}")
    if aggregate is not None and not (terminal_delay or delay):
        raise InputError("--aggregate is for long tables of delays")
    if no_database and (links or server_delay or database_sites is not None):
        raise InputError("--no-database leaves no use for --links, --server-delay or --database")
    if no_database and databases != 1:
        raise InputError("--no-database leaves no use for --databases")
    if demand is not None and (columns or {}).get("demand") is not None:
        raise InputError("give demand or its column, not both")
    if isinstance(demand, str):
        columns, demand = {**(columns or {}), "demand": demand}, None
    needs_capacity = capacity is None and load is None
    settings = Settings(
        Choices(columns, sheet), speed, needs_capacity, encoding, crs, skip_unlocated, aggregate
    )

    given = sum(path is not None for path in (file, *parts))
    if file and given == 1:
        problem = read_instance(file, settings.needs_capacity, no_database)
        servers_read = counted(model_of(problem).servers.count, "server")
        tell(f"{file}: {model_of(problem).describe_terminals()}, {servers_read}")
    else:
        require_polars("read_problem")
        from edgealloc.files import _assembly, _networked

        if terminals and servers and given == 2 + bool(links):
            problem = _assembly.from_sites(terminals, servers, links, settings)
        elif topology and given == 1 + bool(terminals) + bool(servers):
            problem = _networked.from_topology(terminals, topology, servers, settings)
        elif terminal_delay and not (file or links or topology or delay):
            if not (server_delay or no_database):
                raise InputError("--terminal-delay needs --server-delay, or --no-database")
            problem = _assembly.from_two_tables(
                terminal_delay, server_delay, terminals, servers, settings
            )
        elif delay and servers and given == 2 + bool(terminals):
            problem = _assembly.from_one_table(delay, servers, terminals, settings)
        else:
            raise _misshapen({name for name, part in zip(FILES, parts, strict=True) if part}, file)
    settings.choices.refuse_unused()
    if km_per_ms is not None and not (
        topology or isinstance(model_of(problem).delays, Coordinates)
    ):
        raise InputError("--km-per-ms is for coordinates; delays in files are used as they are")

    if no_database:
        problem = problem_of(model_of(problem).without_database())
    if demand is not None:
        problem = problem.replace(demand=demand)
    problem = problem.replace(
        max_servers=max_servers, keep_servers=keep_servers, databases=databases
    )
    if load is not None:
        capacity = model_of(problem).capacity_at(load)
    changes: dict[str, Any] = {
        "capacity": capacity,
        "database_sites": database_sites,
        "outliers": outliers,
    }
    return problem.replace(**{key: value for key, value in changes.items() if value is not None})


def _misshapen(given: set[str], file: object) -> InputError:
    """For inputs that make none of the forms."""
    if not file and "delay" in given and given <= {"delay", "terminals"}:
        return InputError(
            "--delay needs --servers, a list of the nodes that are servers; "
            "if the table's columns are the servers, give it as --terminal-delay"
        )
    if not file and "server_delay" in given and given <= {"server_delay", "servers"}:
        return InputError("--server-delay needs --terminal-delay")
    if not file and given - {"links"} in ({"terminals"}, {"servers"}):
        missing = "--servers or --topology" if "terminals" in given else "--terminals"
        return InputError(f"{missing} is missing; give the input in one of these forms:\n{_FORMS}")
    return InputError(f"give the input in one of these forms:\n{_FORMS}")
