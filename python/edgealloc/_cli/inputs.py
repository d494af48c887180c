"""The options that describe a problem, which most commands share."""

from __future__ import annotations

import math
import re
import unicodedata
from argparse import Namespace
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from edgealloc import files
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._base.units import parse_delay
from edgealloc._base.wording import listing
from edgealloc._cli.money import amount_of, warn_of_other_currency
from edgealloc._cli.output import say, working
from edgealloc._cli.parser import Parser, integer
from edgealloc._model.names import Names
from edgealloc._model.options import OPTIONS, Option, with_options
from edgealloc._model.prices import require_readable_costs
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._tables.doubts import warn
from edgealloc.files._choices import AGGREGATES
from edgealloc.files._notes import listening
from edgealloc.files._problem import warn_if_no_costs

# The keys are those of `read_problem`, and of its `columns`.
_FILES = {
    "terminals": ("SITES", "The places to serve. Beside a table of delays, just their names."),
    "servers": (
        "SITES",
        "The servers or candidates: positions or names, and any capacities and costs.",
    ),
    "links": ("LINKS", "The pairs of servers that the backbone joins."),
    "topology": ("NETWORK", "A graph, as GML, GraphML, JSON, SNDlib or a list of links."),
    "terminal_delay": ("TABLE", "The delays from terminals to servers."),
    "server_delay": ("TABLE", "The delays from each site of the database to each server."),
    "delay": ("TABLE", "The delays between all nodes."),
}
_SETTINGS = "capacity", "load", "km_per_ms", "no_database"
_COLUMNS = {
    "lat": ("--lat-column", "Terminals' latitude."),
    "lon": ("--lon-column", "Terminals' longitude."),
    "name": ("--name-column", "Terminals' names, or none."),
    "server_lat": ("--server-lat-column", "Servers' latitude."),
    "server_lon": ("--server-lon-column", "Servers' longitude."),
    "server_name": ("--server-name-column", "Servers' names, or none."),
    "capacity": ("--capacity-column", "Servers' capacities."),
    "source": ("--source-column", "In a long table or links, from where."),
    "target": ("--target-column", "In a long table or links, to where."),
    "value": ("--value", "In a long table or links, the delay."),
} | {
    name: (option.flag.spelling, option.flag.help)
    for name, option in OPTIONS.items()
    if option.flag.takes == "column"
}


def add_inputs(parser: Parser) -> None:
    for key, (kind, text) in _FILES.items():
        parser.option(f"--{key.replace('_', '-')}", text, "Input files", type=Path, metavar=kind)

    setting = partial(parser.option, section="The problem")
    setting(
        "--capacity",
        "The slots of every server, in place of a column; inf for no limit.",
        type=float,
        metavar="N",
    )
    text = "Give all servers one capacity, of which the devices fill this share, as in 0.7."
    setting("--load", text, type=float, metavar="A")
    for name, option in OPTIONS.items():
        _add_option(parser, name, option)
    setting("--no-database", "Count only the terminals' delays.", action="store_true")
    setting(
        "--km-per-ms",
        "The speed of a signal, 200 by default. With 1, delays are kilometres.",
        type=float,
        metavar="SPEED",
    )
    setting("--unit", "The unit of the files' delays, such as ms or km.", metavar="TEXT")
    parser.option(
        "--quiet", "Do not say what was read, or show a search's bounds.", action="store_true"
    )
    add_reading(parser)


def _add_option(parser: Parser, name: str, option: Option) -> None:
    """An option of `Problem`. One that is not given is None, and leaves what the files say."""
    flag = option.flag
    add = partial(parser.option, flag.spelling, section="The problem", dest=name)
    if flag.takes == "integer":
        default = f" Default: {option.default}." if option.default else ""
        add(flag.help + default, type=integer, metavar=flag.metavar)
    elif flag.takes == "amount":
        add(flag.help, metavar=flag.metavar)
    elif flag.takes == "switch":
        add(flag.help, action="store_const", const=True)
    elif flag.takes == "servers":
        add(f"{flag.help} Repeatable.", action="append", metavar=flag.metavar)


def add_reading(parser: Parser) -> None:
    """How to read the files, where they do not tell."""
    setting = partial(parser.option, section="Reading")
    setting("--crs", "The system of projected coordinates.", metavar="EPSG:CODE")
    setting("--skip-unlocated", "Leave out sites without a position.", action="store_true")
    setting("--aggregate", "Combine a pair's repeated delays.", choices=AGGREGATES)
    setting("--encoding", "The code page of text that is not UTF-8.", metavar="NAME")
    setting(
        "--sheet",
        "The sheet or layer to read. For one file alone, write servers=NAME.",
        action="append",
        metavar="NAME",
    )

    section = "Columns, by heading or by number from 1, where their headings do not tell"
    for key, (flag, text) in _COLUMNS.items():
        parser.option(flag, text, section, dest=f"{key}_column", metavar="COLUMN")


def reading(options: Namespace) -> dict[str, Any]:
    """The options of `add_reading`, as the arguments of `read_problem`."""
    given = {
        key: getattr(options, key) for key in ("crs", "skip_unlocated", "aggregate", "encoding")
    }
    columns = {key: getattr(options, f"{key}_column") for key in _COLUMNS}
    sheets: dict[str, str] = {}
    for text in options.sheet or ():
        role, _, name = text.partition("=")
        role = role.replace("-", "_")
        role, name = (role, name) if name and role in _FILES else ("", text)
        if sheets.setdefault(role, name) != name:
            raise InputError(
                "--sheet is given twice; say for which file, as in --sheet servers=NAME"
            )
    return {**given, "columns": columns, "sheet": sheets or None}


def telling(options: Namespace) -> AbstractContextManager[None]:
    """Say on stderr what each file is read as."""
    return listening(None if options.quiet else partial(say, error=True))


def input_paths(options: Namespace) -> list[Path]:
    return [path for key in ("file", *_FILES) if (path := getattr(options, key)) is not None]


def read_inputs(options: Namespace, needs_capacity: bool = True) -> Problem:
    given = {key: getattr(options, key) for key in (*_FILES, *_SETTINGS)} | reading(options)
    server_lists = {}  # these can be read only once the servers are known
    for name, option in OPTIONS.items():
        if option.flag.takes == "servers":
            server_lists[name] = getattr(options, name)
        elif option.flag.takes == "amount" and (text := getattr(options, name)) is not None:
            given[name] = amount_of(text, option.flag.spelling)
        elif option.flag.takes != "column":
            given[name] = getattr(options, name)
    if not needs_capacity and options.load is None:
        given["capacity"] = math.inf
        del given["columns"]["capacity"]
    if options.no_database and options.database_sites:
        raise InputError("give --database or --no-database, not both")
    with working("Reading"), telling(options):
        model = model_of(files.read_problem(options.file, **given))
    warn_of_other_currency(options.budget, "--budget", model)
    if options.unit is not None:
        if has_coordinates(options):
            raise InputError("--unit is for delays in files; those from coordinates are in ms")
        model = model.with_unit(options.unit)
    positions = {
        name: _servers_named(texts, OPTIONS[name].flag.spelling, model.servers)
        for name, texts in server_lists.items()
        if texts
    }
    return problem_of(with_options(model, positions))


def read_priced_inputs(options: Namespace) -> Problem:
    """For a question about cost."""
    problem = read_inputs(options)
    require_readable_costs(model_of(problem))
    if problem.budget is None:  # or the reader has done so
        warn_if_no_costs(model_of(problem))
    return problem


def has_coordinates(options: Namespace) -> bool:
    """Whether the delays will come from the terminals' positions."""
    return bool(options.terminals) and not (options.delay or options.terminal_delay)


def _servers_named(texts: list[str], option: str, servers: Names) -> set[int]:
    """Each text is one server, or several between commas. Those without names go by position."""
    composed = partial(unicodedata.normalize, "NFC")  # an accent may be typed in two ways
    names = {composed(name): k for name, k in servers.known.items()} | servers.known
    wanted: list[str] = []
    for text in texts:
        wanted += [text] if composed(text) in names else [part.strip() for part in text.split(",")]
    for name in wanted:
        if composed(name) not in names:
            known = listing(map(repr, servers.spellings))
            raise InputError(f"{option} {name!r} is no server; there are {known}")
    return {names.get(name, names[composed(name)]) for name in wanted}


def allowance_of(options: Namespace) -> Allowance:
    """Its time starts now."""
    return Allowance(options.threads, options.time_limit)


def progress_of(options: Namespace) -> bool | None:
    return False if options.quiet else None


def target_of(options: Namespace, problem: Problem) -> float:
    return parse_delay(options.target, model_of(problem).unit, "--target")


def items_of(text: str, option: str) -> list[str]:
    """Between commas, which in "1,000" and "1,200 km" were hardly meant so."""
    if re.search(r"\d,0\d\d|^\d{1,3}(,\d{3})+ ?[^\d\W]+$", text):
        warn(f"{option} {text} is split at every comma; write thousands without one")
    return text.split(",")


def whole_numbers(text: str | None, option: str) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in items_of(text, option)]
    except ValueError:
        raise InputError(f"{option} is {text!r}; write it like 10,20,40") from None
