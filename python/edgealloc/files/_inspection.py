"""What a file holds, and what would be made of it."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import NamedTuple

from edgealloc._base.errors import InputError
from edgealloc._base.wording import counted
from edgealloc._model.problem import model_of
from edgealloc._model.sites import names_of
from edgealloc._tables import cells, roles
from edgealloc._tables.cost import read_cost
from edgealloc._tables.links import link_ends, link_measures, undirected_ends
from edgealloc._tables.positions import holds_position
from edgealloc._tables.table import Table
from edgealloc.files._arrays import is_npy, is_npz, map_npy
from edgealloc.files._choices import Settings
from edgealloc.files._delay_table import delays_in
from edgealloc.files._header import is_known_header, with_header, without_title
from edgealloc.files._instance import read_instance
from edgealloc.files._links import table_of_links
from edgealloc.files._network import open_network
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.graphs import parse_graph
from edgealloc.files._open.source import Source, open_source
from edgealloc.files._open.tables import open_table
from edgealloc.files._routing import routing_matrix
from edgealloc.files._sites import sites_in
from edgealloc.files._topology import read_topology

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_ROLES = [
    *(roles.LATITUDE, roles.LONGITUDE, roles.NORTHING, roles.EASTING, roles.CAPACITY),
    *(roles.DELAY, roles.LENGTH, roles.SOURCE, roles.TARGET, roles.NAME, roles.DEMAND),
]


class Inspection(NamedTuple):
    facts: dict[str, str]  # the format, the encoding, and what each use would make of the file
    tables: dict[str, Table]  # by what their rows are


def inspect(path: PathLike, settings: Settings) -> Inspection:
    """Only a file that cannot be opened is an error. Why it is of no use is one of the facts."""
    if is_npy(path):
        array = map_npy(path)
        return Inspection({"Format": "npy", "Array": f"{array.shape}, of {array.dtype}"}, {})
    source = None if is_npz(path) else open_source(path, settings.encoding)
    if source is None or source.kind == "npz" or source.data.lstrip().startswith(b"V_T"):
        model = model_of(read_instance(path, needs_capacity=False, no_database=True))
        form = "the authors' text" if source and source.kind == "text" else "npz"
        sizes = f"{model.describe_terminals()}, {counted(model.servers.count, 'server')}"
        return Inspection({"Format": form, "As FILE": sizes}, {})
    if (routes := routing_matrix(source, settings, square=False)) is not None:
        return Inspection(_form(source, "json") | {"As delays": routes.account()}, {})
    if parse_graph(source) is not None:
        network = open_network(source, settings)
        uses = _uses({"a topology": lambda: read_topology(network, settings, False).account})
        tables = {"nodes": network.nodes, "links": network.links}
        return Inspection(_form(source, network.format) | uses, tables)

    table = open_table(source, settings, "terminals")
    form = source.kind
    if form == "text" and table.separator is not None and table.width > 1:
        form += f", separated by {_SEPARATORS.get(table.separator, 'spaces')}"
    shown = _headed(table, settings)
    top = shown.header
    readings = {
        "links": lambda: _as_links(table, settings),
        "delays": lambda: _as_delays(table, settings),
        "sites": lambda: _as_sites(table, settings),
        "a list": lambda: counted(len(shown), "row"),
    }
    if roles.fits(top, roles.LATITUDE, roles.NORTHING) or _position_columns(shown):
        likely = ["sites"]
    elif roles.fits_each(top, roles.SOURCE, roles.TARGET):
        likely = ["links", "delays"]
    elif undirected_ends(shown):
        likely = ["links"]
    elif shown.width == 1 or (shown.width == 2 and roles.fits(top, roles.CAPACITY, roles.COST)):
        likely = ["a list"]
    elif not top and shown.width < 5:
        likely = ["links", "delays", "sites"]
    else:
        likely = ["delays", "sites"]
    uses = _uses({use: readings[use] for use in likely})
    if "sites" in likely:  # of guesses, only those that hold are of interest
        uses = {use: text for use, text in uses.items() if use.startswith("As")} or uses
    return Inspection(_form(source, form) | uses, {"rows": shown})


def column_roles(table: Table) -> list[str]:
    """What each column's heading or cells suggest it is for, with any unit."""
    found = dict.fromkeys(_position_columns(table), "position")
    found |= dict.fromkeys(undirected_ends(table) or (), "end")
    for role in _ROLES:
        for k in (roles.candidates(table.header, role) or [[]])[0]:
            unit = table.unit(k) if role in (roles.DELAY, roles.LENGTH) else None
            found.setdefault(k, f"{role.noun} in {unit}" if unit else role.noun)
    if not {"end", "target"} & set(found.values()):  # what a link costs is no server's cost
        found = dict.fromkeys(roles.fitting(table.header, roles.COST), "cost") | found
    return [found.get(k, "") for k in range(table.width)]


def _position_columns(table: Table) -> list[int]:
    return [k for row in table.head[:5] for k, cell in enumerate(row) if holds_position(cell)]


def _form(source: Source, name: str) -> dict[str, str]:
    facts = {"Format": name, "Packing": source.packing, "Encoding": source.encoding}
    return {key: value for key, value in facts.items() if value}


def _headed(table: Table, settings: Settings) -> Table:
    chosen = [settings.choices[key] for key in ("lat", "lon", "source", "target", "value")]
    table = without_title(table, chosen)
    if table.headings is not None:
        return table
    first = table.head[0]
    is_words = not cells.count_numbers(first) and not any(map(holds_position, first))
    has_reason = roles.fits(first, *_ROLES) or any(map(cells.count_numbers, table.head))
    return (
        with_header(table) if is_known_header(first, chosen) or (is_words and has_reason) else table
    )


def _as_sites(table: Table, settings: Settings) -> str:
    found = sites_in(table, settings)
    _, account = found.demand(settings)
    cost, remark = read_cost(
        found.table, settings.choices["cost"], names_of(found.sites).__getitem__
    )
    return f"{account}{remark}: {cost}" if isinstance(cost, InputError) else account + remark


def _as_delays(table: Table, settings: Settings) -> str:
    choices = settings.choices
    return delays_in(table, settings, False, choices["demand"], choices["name"]).account()


def _as_links(table: Table, settings: Settings) -> str:
    table, choices = table_of_links(table, settings), settings.choices
    ends = link_ends(table, None, choices["source"], choices["target"])
    return link_measures(table, ends, choices["value"]).account(table, ends)


def _uses(readings: dict[str, Callable[[], str]]) -> dict[str, str]:
    """What each reading makes of the file, or why it refuses."""
    uses = {}
    for use, read in readings.items():
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                uses[f"As {use}"] = "\n".join([read(), *(f"warning: {d.message}" for d in doubts)])
            except InputError as error:
                uses[f"Not as {use}"] = str(error)
    return uses
