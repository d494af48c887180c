"""Reading a problem, in whichever form its files are given."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._base.wording import counted
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import checked_speed
from edgealloc._model.model import Model
from edgealloc._model.options import OPTIONS, Capacity, ProblemOptions, refuse_unknown, with_options
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._model.signatures import shows_options
from edgealloc._tables.doubts import DoubtLog, warn
from edgealloc.files._choices import AGGREGATES, FILES, KM_PER_MS, Choices, Settings, SheetChoice
from edgealloc.files._instance import read_instance
from edgealloc.files._notes import tell
from edgealloc.files._open.access import PathLike, as_input

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FORMS = """\
  FILE
  --terminals SITES --servers SITES [--links LINKS]
  --topology NETWORK [--terminals SITES] [--servers LIST]
  --terminal-delay TABLE (--server-delay TABLE | --no-database) [--servers LIST] [--terminals LIST]
  --delay TABLE --servers LIST [--terminals LIST]"""


@shows_options(early_before="km_per_ms", defaults={"outliers": None})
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
    km_per_ms: float | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    no_database: bool = False,
    crs: Any = None,
    skip_unlocated: bool = False,
    aggregate: Literal["min", "median", "mean", "p95", "max"] | None = None,
    encoding: str | None = None,
    sheet: SheetChoice = None,
    **options: Unpack[ProblemOptions],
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
    km_per_ms : float, optional
        As for `Problem.from_coordinates`.
    columns : mapping, optional
        Columns by heading or by number from 1, where their headings do not tell. The keys are
        "lat", "lon", "name" and "demand" for the terminals; "server_lat", "server_lon",
        "server_name", "capacity" and "cost" for the servers; "source", "target" and "value" for
        long tables and links.
    no_database : bool, default False
        Count only the delays from terminals to servers, so that `server_delay` is not needed.
        ``databases=0`` says the same.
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
    {option names} : optional
        As for `Problem`; None leaves what the files say. `demand` may also be the heading of a
        column, which is short for ``columns={"demand": heading}``. No column is taken as the
        demand unasked. `cost` may be a heading too, or "none". Without it, a column of the servers
        like "cost" or "price" is read, whose faults are raised only once the costs are needed.

    Raises
    ------
    InputError
        Naming the file, the line and the cause.

    Warns
    -----
    UserWarning
        Of missing pairs, rows or columns of zeros, nodes without coordinates, and a budget
        without costs.

    Examples
    --------
    >>> read_problem(terminals="examples/cameras.csv", servers="examples/servers.csv")
    <Problem: 24 terminals, 4 servers>
    """
    refuse_unknown(options, "read_problem")
    given = {name: value for name, value in options.items() if value is not None}
    paths = terminals, servers, links, topology, terminal_delay, server_delay, delay
    inputs = {
        name: as_input(path, name)
        for name, path in zip(FILES, paths, strict=True)
        if path is not None
    }
    if file is not None and not isinstance(file, str | os.PathLike):
        raise InputError(
            f"file is the path of a whole problem, not a {type(file).__name__}; "
            "give a table as terminals=, servers=, terminal_delay= or delay="
        )
    if capacity is not None and load is not None:
        raise InputError("give --capacity or --load, not both")
    speed = checked_speed(KM_PER_MS if km_per_ms is None else km_per_ms)
    if aggregate is not None and aggregate not in AGGREGATES:
        raise InputError(f"aggregate is {aggregate!r}; it must be one of {', '.join(AGGREGATES)}")
    if aggregate is not None and not inputs.keys() & {"terminal_delay", "delay"}:
        raise InputError("--aggregate is for long tables of delays")
    if no_database and given.get("databases", 1) not in (0, 1):
        raise InputError("--no-database leaves no use for --databases")
    flag = "--no-database" if no_database else "--databases 0"
    no_database = no_database or given.get("databases") == 0
    if no_database and (inputs.keys() & {"links", "server_delay"} or "database_sites" in given):
        raise InputError(f"{flag} leaves no use for --links, --server-delay or --database")
    headings = _headings(given, columns or {})
    settings = Settings(
        Choices({**(columns or {}), **headings}, sheet),
        km_per_ms=speed,
        needs_capacity=capacity is None and load is None,
        needs_cost="cost" not in given or "cost" in headings,
        encoding=encoding,
        crs=crs,
        skip_unlocated=skip_unlocated,
        aggregate=aggregate,
    )

    with DoubtLog() as doubts:
        model = model_of(_read(file, inputs, settings, no_database))
        settings.choices.refuse_unused()
        if km_per_ms is not None and not (
            "topology" in inputs or isinstance(model.delays, Coordinates)
        ):
            raise InputError("--km-per-ms is for coordinates; delays in files are used as they are")
        if no_database:
            model = model.without_database()
        model = with_options(model, {name: given[name] for name in given if name not in headings})
        if model.budget is not None:
            warn_if_no_costs(model)
        if load is not None:
            capacity = model.capacity_at(load)
    model = model.with_doubts(doubts)
    return problem_of(model if capacity is None else model.with_capacity(capacity))


def warn_if_no_costs(model: Model) -> None:
    """Lest an amount of money be taken for a number of servers without a word."""
    if model.cost is None:
        warn("no costs were found, so each server costs 1; --cost-column names their column")


def _headings(given: Mapping[str, Any], columns: Mapping[str, Any]) -> dict[str, str]:
    """The options that are given as the heading of a column."""
    headings = {}
    for name, value in given.items():
        if OPTIONS[name].flag.takes == "column":
            if columns.get(name) is not None:
                raise InputError(f"give {name} or its column, not both")
            if isinstance(value, str):
                headings[name] = value
    return headings


def _read(
    file: PathLike | None, inputs: Mapping[str, Any], settings: Settings, no_database: bool
) -> Problem:
    """The problem as the files have it, by the reader for their form."""
    if file and not inputs:
        problem = read_instance(file, settings.needs_capacity, no_database)
        model = model_of(problem)
        tell(f"{file}: {model.describe_terminals()}, {counted(model.servers.count, 'server')}")
        return problem
    require_polars("read_problem")
    from edgealloc.files import _assembly, _networked

    def has_form(*needed: str, optional: tuple[str, ...]) -> bool:
        return file is None and {*needed} <= inputs.keys() <= {*needed, *optional}

    terminals, servers = inputs.get("terminals"), inputs.get("servers")
    if has_form("terminals", "servers", optional=("links",)):
        return _assembly.from_sites(
            inputs["terminals"], inputs["servers"], inputs.get("links"), settings
        )
    if has_form("topology", optional=("terminals", "servers")):
        return _networked.from_topology(terminals, inputs["topology"], servers, settings)
    if has_form("terminal_delay", optional=("server_delay", "terminals", "servers")):
        if "server_delay" not in inputs and not no_database:
            raise InputError("--terminal-delay needs --server-delay, or --no-database")
        return _assembly.from_two_tables(
            inputs["terminal_delay"], inputs.get("server_delay"), terminals, servers, settings
        )
    if has_form("delay", "servers", optional=("terminals",)):
        return _assembly.from_one_table(inputs["delay"], inputs["servers"], terminals, settings)
    raise _misshapen(set(inputs), file)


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
