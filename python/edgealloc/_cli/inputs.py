"""The options that describe a problem, which four commands share."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._cli.output import working
from edgealloc._model.problem import Problem


def _file(kind: str, text: str) -> Any:
    return typer.Option(metavar=kind, help=text, rich_help_panel="Input files")


def _setting(text: str, metavar: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="The problem")


def _column(text: str, *names: str) -> Any:
    panel = "Columns, by heading or by number from 1, where their headings do not tell"
    return typer.Option(*names, metavar="COLUMN", help=text, rich_help_panel=panel)


@dataclass
class Inputs:
    terminals: Annotated[Path | None, _file("SITES", "Positions; with --delay, names.")] = None
    servers: Annotated[Path | None, _file("SITES", "Positions or names, and capacities.")] = None
    links: Annotated[Path | None, _file("LINKS", "Pairs of servers: the backbone.")] = None
    topology: Annotated[Path | None, _file("NETWORK", "GML, GraphML or node-link JSON.")] = None
    terminal_delay: Annotated[Path | None, _file("TABLE", "From terminals to servers.")] = None
    server_delay: Annotated[Path | None, _file("TABLE", "From database to servers.")] = None
    delay: Annotated[Path | None, _file("TABLE", "Between all nodes.")] = None

    capacity: Annotated[float | None, _setting("Of every server; inf for no limit.", "N")] = None
    load: Annotated[float | None, _setting("Equal capacities, filled to this share.", "A")] = None
    database: Annotated[list[str] | None, _setting("Allow it only here. Repeatable.", "NAME")] = (
        None
    )
    outliers: Annotated[int | None, _setting("How many may go unserved.", "K")] = None
    km_per_ms: Annotated[float | None, _setting("Signal speed; 200 by default.", "SPEED")] = None
    unit: Annotated[str | None, _setting("Of the files' delays, for display.", "TEXT")] = None

    lat_column: Annotated[str | None, _column("Terminals' latitude.")] = None
    lon_column: Annotated[str | None, _column("Terminals' longitude.")] = None
    name_column: Annotated[str | None, _column("Terminals' names, or none.")] = None
    server_lat_column: Annotated[str | None, _column("Servers' latitude.")] = None
    server_lon_column: Annotated[str | None, _column("Servers' longitude.")] = None
    server_name_column: Annotated[str | None, _column("Servers' names, or none.")] = None
    capacity_column: Annotated[str | None, _column("Servers' capacities.")] = None
    source_column: Annotated[str | None, _column("In a long table, from where.")] = None
    target_column: Annotated[str | None, _column("In a long table, to where.")] = None
    value_column: Annotated[str | None, _column("In a long table, the delay.", "--value")] = None

    def paths(self, file: Path | None) -> list[Path]:
        return [value for value in (file, *vars(self).values()) if isinstance(value, Path)]

    def read(self, file: Path | None, needs_capacity: bool = True) -> Problem:
        from edgealloc.files import read_problem

        given = vars(self)
        columns = {k.removesuffix("_column"): v for k, v in given.items() if k.endswith("_column")}
        options = {
            k: v for k, v in given.items() if not k.endswith(("_column", "database", "unit"))
        }
        if not needs_capacity and self.load is None:
            options["capacity"] = math.inf
            del columns["capacity"]
        with working("Reading"):
            problem = read_problem(file, **options, columns=columns)
        if self.unit is not None:
            if self.terminals and not self.delay:
                raise InputError("--unit is for delays in files; those from coordinates are in ms")
            problem._unit = self.unit
        if self.database:
            sites = {site for text in self.database for site in _servers_named(text, problem)}
            problem = problem.replace(database_sites=sites)
        return problem


def _servers_named(text: str, problem: Problem) -> list[int]:
    """One server, or several between commas. Servers without names go by position."""
    names = problem.server_names or tuple(map(str, range(problem._servers.count)))
    wanted = [text] if text in names else [part.strip() for part in text.split(",")]
    for name in wanted:
        if name not in names:
            raise InputError(
                f"--database {name!r} is no server; there are {listing(map(repr, names))}"
            )
    return [names.index(name) for name in wanted]


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `Inputs` in place of the command's parameter `inputs`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "inputs"]
    shared = inspect.signature(Inputs).parameters.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared)]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        command(inputs=Inputs(**{f.name: given.pop(f.name) for f in fields(Inputs)}), **given)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
