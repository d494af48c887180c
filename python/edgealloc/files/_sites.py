"""Files of positions."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted
from edgealloc._model.sites import Sites, check_degrees, names_of, show_as
from edgealloc._tables import cells, roles
from edgealloc._tables.demand import chosen_column, read_demand
from edgealloc._tables.doubts import warn
from edgealloc._tables.positions import (
    Positions,
    check_plausible,
    holds_position,
    locate,
    name_columns,
)
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.site_names import Naming, better_names, find_naming
from edgealloc._tables.table import Table
from edgealloc.files._choices import Choices, Settings
from edgealloc.files._header import is_known_header, with_header, without_title
from edgealloc.files._notes import tell
from edgealloc.files._open.access import Input, as_input
from edgealloc.files._open.source import open_source
from edgealloc.files._open.tables import open_table


class SiteTable(NamedTuple):
    table: Table  # the rows that have a position
    sites: Sites
    account: str  # of what was understood

    def demand(self, settings: Settings) -> tuple[Integers | None, str]:
        """The devices if a column was chosen, and the account with a remark on them."""
        name_of = names_of(self.sites).__getitem__
        devices, remark = read_demand(self.table, settings.choices["demand"], name_of)
        return devices, self.account + remark


def read_sites(
    path: Any,
    *,
    lat: str | int | None = None,
    lon: str | int | None = None,
    name: str | int | None = None,
    crs: Any = None,
    skip_unlocated: bool = False,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Sites:
    """Read positions from a table, GeoJSON or a GIS file.

    Parameters
    ----------
    path : str, path or frame
    lat, lon, name : str or int, optional
        The columns, by heading or by number from 1, if their headings do not tell. With
        ``name="none"`` the sites have no names.
    crs, skip_unlocated, encoding, sheet : optional
        As for `read_problem`.

    Examples
    --------
    >>> read_sites("examples/servers.csv").names[:2]
    ('Northgate', 'Harbour')
    """
    require_polars("read_sites")
    choices = Choices({"lat": lat, "lon": lon, "name": name}, sheet)
    settings = Settings(choices, encoding=encoding, crs=crs, skip_unlocated=skip_unlocated)
    sites = site_table(as_input(path, "path"), settings, "terminals").sites
    choices.refuse_unused()
    return sites


def read_terminals(path: Input, settings: Settings) -> tuple[Sites, Integers | None]:
    """Their sites, and their devices if a column was chosen."""
    found = site_table(path, settings, "terminals")
    demand, account = found.demand(settings)
    tell(f"{path}: {account}")
    return found.sites, demand


def site_table(path: Input, settings: Settings, role: str) -> SiteTable:
    table = open_table(open_source(path, settings.encoding), settings, role)
    return sites_in(table, settings, "server_" if role == "servers" else "")


def sites_in(table: Table, settings: Settings, prefix: str = "") -> SiteTable:
    """`prefix` is that of the choices."""
    lat, lon, name = (settings.choices[prefix + key] for key in ("lat", "lon", "name"))
    is_chosen = lat.is_made or lon.is_made
    table = without_title(table, [lat, lon])
    if table.headings is None and _is_header(table.head[0], [lat, lon]):
        table = with_header(table)
    elif table.headings is None and not is_chosen and not any(map(holds_position, table.head[0])):
        lat, lon = _unheaded(table, lat, lon)
    if not len(table):
        raise InputError(f"{table.source}: there are no sites")

    found = _beside_total(table, lat, lon, settings.crs)
    kept = np.flatnonzero(~np.isnan(found.lat + found.lon))
    if skipped := len(table) - len(kept):
        _check_skipping(table, found, settings.skip_unlocated)
        table, found = table.take(kept), found._replace(lat=found.lat[kept], lon=found.lon[kept])
    check_degrees(found.lat, found.lon, table.place, "; give its system with --crs EPSG:…")
    check_plausible(
        table, found, None if is_chosen else f"choose them with {lon.option} and {lat.option}"
    )

    demand = None if prefix else chosen_column(table, settings.choices["demand"])
    taken = (*(found.columns or (0, 1)), *([] if demand is None else [demand]))
    shown, distinct = _naming(table, name, taken)
    # Skipping must not shift the numbers by which unnamed sites go.
    names: Any = pl.Series(kept).cast(pl.String) if skipped else None
    account = counted(len(table), "site")
    if skipped:
        account += f", and {counted(skipped, 'row')} without a position skipped"
    account += f"; position from {table.called(*found.columns) or 'the geometry'}{found.remark}"
    sites = Sites(
        lat=found.lat, lon=found.lon, names=names if distinct is None else table.names(distinct)
    )
    if shown is not None:
        account += f", names from {table.called(shown)}"
    if shown is not None and shown != distinct:
        table.refuse_uncomputed(shown)
        show_as(sites, table.columns[shown].strings())
        account += f", told apart by {'their rows' if distinct is None else table.called(distinct)}"
    if not name.is_made:
        account += better_names(table, shown, name, taken)
    return SiteTable(table, sites, account)


def _naming(table: Table, choice: ColumnChoice, taken: tuple[int, ...]) -> Naming:
    if choice.column == "none":
        return Naming(None, None)
    chosen = None if choice.column is None else table.find(roles.NAME, choice)
    naming = find_naming(table, taken, chosen)
    ids = [k for k in name_columns(table, taken) if roles.plain(table.heading(k)) == "id"]
    # Unless it is a MultiPoint's, a repeated id may be a row that was entered twice.
    if naming.shown is None and ids and table.features is None:
        table.names(ids[0], f"; choose another column, or none, with {choice.option}")
    return naming


def _is_header(row: list[str], chosen: list[ColumnChoice]) -> bool:
    if is_known_header(row, chosen):
        return True
    if any(map(holds_position, row)):
        return False
    numbers = cells.count_numbers(row)
    return numbers == 0 or (numbers == 1 and not any(map(cells.is_blank, row)))


def _unheaded(
    table: Table, lat: ColumnChoice, lon: ColumnChoice
) -> tuple[ColumnChoice, ColumnChoice]:
    """In a table without a header, two columns of which only one can be a latitude."""
    table.refuse_ragged()
    tops = [table.top(k, 100) for k in range(table.width)]
    columns = [k for k, top in enumerate(tops) if 2 * sum(map(cells.is_word, top)) < len(top)]
    if len(columns) > 2:  # whole numbers beside fractions are ids or capacities
        columns = [k for k in columns if table.text(k).str.contains(r"[.,]\d*[1-9]|°").any()]
    northern = []
    for k in columns:
        with suppress(InputError):  # such as a hemisphere of longitude
            if not (np.abs(table.numbers(k, cells.DEGREES)) > 90).any():
                northern.append(k)
    if len(columns) != 2 or len(northern) != 1:
        raise InputError(
            f"{table.place(0)}: there is no header, and the numbers do not tell which column is "
            f"the latitude and which the longitude; add a header, or give their numbers with "
            f"{lat.option} and {lon.option}"
        )
    north, east = columns if columns[0] in northern else reversed(columns)
    return lat._replace(column=north + 1), lon._replace(column=east + 1)


def _beside_total(table: Table, lat: ColumnChoice, lon: ColumnChoice, crs: Any) -> Positions:
    """The positions, of which a last row of totals has none, though it may have their sums."""
    label = next(filter(roles.is_total, table.take(slice(-1, None)).head[0]), None)
    if label is None or len(table) < 2:
        return locate(table, lat, lon, crs)
    rest = locate(table.take(slice(-1)), lat, lon, crs)
    with suppress(InputError):
        whole = locate(table, lat, lon, crs)
        last, sums = [whole.lat[-1], whole.lon[-1]], np.nansum([rest.lat, rest.lon], axis=1)
        if not any(np.allclose(last, sums / n, 0, 1e-3) for n in (1, len(rest.lat))):
            if not np.isnan(last).any():
                warn(f"{table.place(len(table) - 1)}: {label!r} is read as a site, not a sum")
            return whole
    return rest._replace(lat=np.append(rest.lat, np.nan), lon=np.append(rest.lon, np.nan))


def _check_skipping(table: Table, found: Positions, is_allowed: bool) -> None:
    rows = np.flatnonzero(np.isnan(found.lat + found.lon))
    if len(rows) == len(table):
        raise InputError(f"{table.place(0)} has no position, and nor has any other row")
    if not is_allowed:
        noun = "latitude" if np.isnan(found.lat[rows[0]]) else "longitude"
        raise InputError(
            f"{table.place(rows[0])} has no {noun}; --skip-unlocated leaves out the "
            f"{counted(len(rows), 'row')} of {len(table):,} without a position"
        )
