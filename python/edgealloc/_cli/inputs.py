"""The options that describe a problem, which four commands share."""

from __future__ import annotations

import math
from argparse import Namespace
from functools import partial
from pathlib import Path

from edgealloc import files
from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._cli.output import working
from edgealloc._cli.parser import Parser, integer
from edgealloc._model.problem import Problem

# The keys are those of `read_problem`, and of its `columns`.
_FILES = {
    "terminals": ("SITES", "Positions; with --delay, names."),
    "servers": ("SITES", "Positions or names, and capacities."),
    "links": ("LINKS", "Pairs of servers: the backbone."),
    "topology": ("NETWORK", "GML, GraphML or node-link JSON."),
    "terminal_delay": ("TABLE", "From terminals to servers."),
    "server_delay": ("TABLE", "From database to servers."),
    "delay": ("TABLE", "Between all nodes."),
}
_COLUMNS = {
    "lat": ("--lat-column", "Terminals' latitude."),
    "lon": ("--lon-column", "Terminals' longitude."),
    "name": ("--name-column", "Terminals' names, or none."),
    "server_lat": ("--server-lat-column", "Servers' latitude."),
    "server_lon": ("--server-lon-column", "Servers' longitude."),
    "server_name": ("--server-name-column", "Servers' names, or none."),
    "capacity": ("--capacity-column", "Servers' capacities."),
    "source": ("--source-column", "In a long table, from where."),
    "target": ("--target-column", "In a long table, to where."),
    "value": ("--value", "In a long table, the delay."),
}


def add_inputs(parser: Parser) -> None:
    for key, (kind, text) in _FILES.items():
        parser.option(f"--{key.replace('_', '-')}", text, "Input files", type=Path, metavar=kind)

    setting = partial(parser.option, section="The problem")
    setting("--capacity", "Of every server; inf for no limit.", type=float, metavar="N")
    setting("--load", "Equal capacities, filled to this share.", type=float, metavar="A")
    setting("--database", "Allow it only here. Repeatable.", action="append", metavar="NAME")
    setting("--outliers", "How many may go unserved.", type=integer, metavar="K")
    setting("--km-per-ms", "Signal speed; 200 by default.", type=float, metavar="SPEED")
    setting("--unit", "Of the files' delays, for display.", metavar="TEXT")

    section = "Columns, by heading or by number from 1, where their headings do not tell"
    for key, (flag, text) in _COLUMNS.items():
        parser.option(flag, text, section, dest=f"{key}_column", metavar="COLUMN")


def input_paths(options: Namespace) -> list[Path]:
    return [path for key in ("file", *_FILES) if (path := getattr(options, key)) is not None]


def read_inputs(options: Namespace, needs_capacity: bool = True) -> Problem:
    keys = *_FILES, "capacity", "load", "outliers", "km_per_ms"
    given = {key: getattr(options, key) for key in keys}
    columns = {key: getattr(options, f"{key}_column") for key in _COLUMNS}
    if not needs_capacity and options.load is None:
        given["capacity"] = math.inf
        del columns["capacity"]
    with working("Reading"):
        problem = files.read_problem(options.file, **given, columns=columns)
    if options.unit is not None:
        if options.terminals and not options.delay:
            raise InputError("--unit is for delays in files; those from coordinates are in ms")
        problem._unit = options.unit
    if options.database:
        sites = {site for text in options.database for site in _servers_named(text, problem)}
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
