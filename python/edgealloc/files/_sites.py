"""Files of positions: tables and GeoJSON."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._model.geography.crs import check_axes
from edgealloc._model.geography.tables import point_features
from edgealloc._model.sites import Sites, check_degrees
from edgealloc._tables import roles as _columns
from edgealloc.files import _cells
from edgealloc.files._choices import Choice, Choices
from edgealloc.files._open.access import PathLike, read_bytes
from edgealloc.files._open.text import is_json, parse_json, to_utf8
from edgealloc.files._split import as_text, from_rows
from edgealloc.files._table import Table, has_column


def read_sites(
    path: PathLike,
    *,
    lat: str | int | None = None,
    lon: str | int | None = None,
    name: str | int | None = None,
) -> Sites:
    """Read positions from CSV, TSV, xlsx, Parquet or GeoJSON.

    Parameters
    ----------
    path : str or path
    lat, lon, name : str or int, optional
        The columns, by heading or by number from 1, if their headings do not tell. With
        ``name="none"`` the sites have no names.

    Examples
    --------
    >>> read_sites("examples/servers.csv").names[:2]
    ('Northgate', 'Harbour')
    """
    require_polars("read_sites")
    choices = Choices({"lat": lat, "lon": lon, "name": name})
    return site_table(path, choices, "")[1]


def site_table(path: PathLike, choices: Choices, prefix: str) -> tuple[Table, Sites]:
    """The sites in a file, and its table for further columns. `prefix` is that of the choices."""
    lat, lon, name = (choices[prefix + key] for key in ("lat", "lon", "name"))
    data = read_bytes(path)
    if is_json(data):
        table = feature_table(parse_json(to_utf8(data, path), path), path)
        north, east = 0, 1
    else:
        table = Table.read(data, path)
        north, east = _find_coordinates(table, lat, lon)
    if not len(table):
        raise InputError(f"{path}: there are no sites")
    degrees = table.numbers(north, _cells.DEGREES), table.numbers(east, _cells.DEGREES)
    check_degrees(*degrees, table.place)
    if table.headings and lat.column is None and lon.column is None:
        remedy = f"choose them with {lon.option} and {lat.option}"
        check_axes((table.headings[north], table.headings[east]), *degrees, f"{path}: ", remedy)
    names = _site_names(table, name, {north, east})
    return table, Sites(lat=degrees[0], lon=degrees[1], names=names)


def feature_table(geo: Any, path: PathLike) -> Table:
    """GeoJSON points as a table: latitude, longitude, and then their properties."""
    try:
        points = point_features(geo)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    keys = list(dict.fromkeys(key for _, _, properties in points for key in properties))
    if len(keys) > 1000:
        raise InputError(f"{path}: the features have more than 1,000 different properties")
    rows = ([as_text(v) for v in (lat, lon, *map(more.get, keys))] for lon, lat, more in points)
    table = Table(from_rows(enumerate(rows), "feature"), path)
    table.headings = ["(latitude)", "(longitude)", *map(as_text, keys)]
    return table


def _find_coordinates(table: Table, lat: Choice, lon: Choice) -> tuple[int, int]:
    def is_header(row: list[str]) -> bool:
        both = has_column(row, _columns.LATITUDE, lat) and has_column(row, _columns.LONGITUDE, lon)
        return both and (len(row) > 1 or table.width == 1)

    if not table.find_header(is_header):
        table.drop_title()
        numbers = _cells.count_numbers(table.row(0))
        if (
            table.typed
            or numbers == 0
            or (numbers == 1 and not _cells.is_blank(pl.Series(table.row(0))).any())
        ):
            table.take_header()
        elif lat.column is None and lon.column is None:
            return _guess_coordinates(table, lat, lon)
    found = []
    for role, choice in (_columns.LATITUDE, lat), (_columns.LONGITUDE, lon):
        if (column := table.find(role, choice)) is None:
            raise InputError(
                f"{table.path}: no {role.noun} among the columns {table.describe_columns()}; "
                f"name it with {choice.option}"
            )
        found.append(column)
    if found[0] == found[1]:
        raise InputError(
            f"{table.place(0, found[0]) if len(table) else table.path} cannot be both coordinates; "
            "give latitude and longitude a column each"
        )
    return found[0], found[1]


def _guess_coordinates(table: Table, lat: Choice, lon: Choice) -> tuple[int, int]:
    """In a table without a header, two columns of which only one can be a latitude."""
    table.refuse_ragged()
    columns = [k for k in range(table.width) if _cells.is_text(table.column(k)).mean() < 0.5]
    if len(columns) > 2:  # whole numbers beside fractions are ids or capacities
        columns = [k for k in columns if table.column(k).str.contains(r"[.,]\d*[1-9]").any()]
    northern = [k for k in columns if not (np.abs(table.numbers(k, _cells.DEGREES)) > 90).any()]
    if len(columns) != 2 or len(northern) != 1:
        raise InputError(
            f"{table.place(0)}: there is no header, and the numbers do not tell which column is "
            f"the latitude and which the longitude; add a header, or give their numbers with "
            f"{lat.option} and {lon.option}"
        )
    return northern[0], sum(columns) - northern[0]


def _site_names(table: Table, choice: Choice, taken: set[int]) -> pl.Series | None:
    if choice.column == "none":
        return None
    remedy = f"; choose another column, or none, with {choice.option}"
    if choice.column is not None:
        return table.names(table.find(_columns.NAME, choice) or 0, remedy)
    headings = table.headings or []
    options = [k for rank in _columns.candidates(headings, _columns.NAME) for k in rank]
    if 0 not in taken and (
        not headings or headings[0] == "" or _cells.is_text(table.column(0)[:50]).all()
    ):
        options.append(0)
    for column in options:
        cells = table.column(column)
        if column not in taken and cells.n_unique() == len(cells) and (cells != "").all():
            table.warn_of_total(cells)
            return cells
    for column in options:
        if headings and _columns.plain(headings[column]) in ("name", "id"):
            return table.names(column, remedy)
    return None
