"""The positions that a table gives, in two columns, in one, or as a geometry."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats
from edgealloc._base.wording import counted
from edgealloc._tables import cells, roles
from edgealloc._tables.cells import NUMBER
from edgealloc._tables.column import Column
from edgealloc._tables.crs import could_be_degrees, is_geographic, looks_like_a_plane, to_degrees
from edgealloc._tables.doubts import warn
from edgealloc._tables.roles import NO_CHOICE, ColumnChoice
from edgealloc._tables.table import HEAD_ROWS, Table

AT_ZERO = "at exactly (0, 0), in the Atlantic, which often stands for an unknown position"

_ANGLE = rf"{NUMBER}\s*°?|[NSEWO]?\s*\d[^,;()NSEWO]*[NSEWO]?"
_NORTH, _EAST = (
    rf"[-+]?\d+\.\d+\s*°?|\d[^,;]*[{sides}]|[{sides}]\s*\d[^,;]*" for sides in ("NS", "EWO")
)
_LAT, _LON = (rf"""['"]{key}['"]: ?['"]?({NUMBER})""" for key in ("lat[a-z]*", "l[on][a-z]+"))

# The ways of writing a position in one cell. An address may come before a pair in parentheses.
_WKT = rf"(?i)^(?:SRID=\d+;)?(?:MULTI)?POINT\s*Z?M?\s*\(+\s*({NUMBER})\s+({NUMBER})[^,()]*\)+$"
_PAIR = rf"(?:^|\n|, ?\w+ |\d )\(\s*({_ANGLE})\s*[,;]\s*({_ANGLE})\s*\)$"
_NUMBERS = rf"\[\s*({NUMBER})\s*,\s*({NUMBER})(?:\s*,\s*{NUMBER})?\s*\]"
_LIST = f"^{_NUMBERS}$"
# Which of the two numbers is the latitude, where the form tells.
_FORMS = {
    _WKT: 1,
    rf"""^\{{.*['"]coordinates['"]: ?{_NUMBERS}""": 1,
    rf"^\{{.*{_LAT}.*{_LON}": 0,
    rf"^\{{.*{_LON}.*{_LAT}": 1,
    _PAIR: None,
    _LIST: None,
    rf"^({_NORTH})\s*[,;/\s]\s*({_EAST})$": None,
}
_AXIS = "(?:lat|latitude|lon|lng|long|longitude) ?"
_NUMERIC = r"\d\.\d|°|(?i:^[a-z ]+)\s*\(.*\d"  # unlike an address, or POINT EMPTY


class Positions(NamedTuple):
    """Degrees, with NaN for a row that has none, and the columns that they are from."""

    lat: Floats
    lon: Floats
    columns: tuple[int, ...] = ()
    remark: str = ""


def holds_position(cell: str) -> bool:
    return len(cell) < 400 and any(re.search(form, cell) for form in _FORMS)


def locate(
    table: Table, lat: ColumnChoice = NO_CHOICE, lon: ColumnChoice = NO_CHOICE, crs: Any = None
) -> Positions:
    """`crs` counts where the table is not plainly in degrees. `lat` is then the northing."""
    if table.position is not None:
        return Positions(*table.position)
    north = east = None
    if crs is not None and not is_geographic(crs, table.source):
        north, east = table.find(roles.NORTHING, lat), table.find(roles.EASTING, lon)
    if north is None or east is None:
        north, east = table.find(roles.LATITUDE, lat), table.find(roles.LONGITUDE, lon)
    if north is not None and east is not None and north != east:
        return _in_two(table, north, east, crs)

    options = [k for k in (north, east) if k is not None and _form(table, k)]
    if not (options or lat.is_made or lon.is_made):
        options = [k for k in range(table.width) if _form(table, k)]
        options = [k for k in options if table.fits(k, roles.POSITION)] or options
    # Portals give one position in several forms, of which a list says the least.
    options = [k for k in dict.fromkeys(options) if _form(table, k) != _LIST] or options
    found = [_in_one(table, k, crs) for k in options]
    if found and all(np.allclose(f[:2], found[0][:2], 0, 1e-4, equal_nan=True) for f in found):
        return found[0]
    raise _unlocatable(table, options, north, east, lat, lon)


def _in_two(table: Table, north: int, east: int, crs: Any) -> Positions:
    if crs is None or is_geographic(crs, table.source):
        y = _degrees(table, north, cells.DEGREES, "s|south")
        x = _degrees(table, east, _eastward(table, east), "w|west")
    else:
        # One system is given for all files, and some of them may be in degrees.
        if not table.fits(north, roles.NORTHING):
            with suppress(InputError):
                found = _in_two(table, north, east, None)
                if could_be_degrees(found.lon, found.lat):
                    return found
        y, x = (table.numbers(k, cells.PROJECTED) for k in (north, east))
    if crs is None:
        return Positions(y, x, (north, east))
    return Positions(*to_degrees(x, y, crs, table.place), (north, east), f" in {str(crs)[:40]}")


def _degrees(table: Table, column: int, quantity: cells.Quantity, negative: str) -> Floats:
    """With what the heading, the row of units or the next column says of unit and hemisphere."""
    values = table.numbers(column, quantity)
    stated = (table.units.get(column) or table.heading(column)).lower()
    if re.search(r"(^|[ _(\[])rad(ians)?\W?$", stated):
        values = np.degrees(values)
    after = roles.plain(table.heading(column + 1)) if column + 1 < table.width else ""
    if re.fullmatch(f"{_AXIS}min(utes)?", after) and not (np.floor(values) < values).any():
        raise InputError(
            f"{table.source}: {table.called(column, column + 1)} are parts of one angle; "
            "join them, as in 40 25 26 N"
        )
    if re.fullmatch(f"({_AXIS})?(n ?s|e ?w|hem[a-z]*)|{_AXIS}(dir|direction|ref)", after):
        sides = table.columns[column + 1].strings()
        is_negative = [bool(re.fullmatch(negative, side.lower())) for side in sides]
        return np.where(is_negative, -np.abs(values), values)
    is_reversed = re.search(rf"([(\[°]|deg(rees?)?[ _]) ?({negative})\W?$", stated)
    return -values if is_reversed and not (values < 0).any() else values


def _eastward(table: Table, column: int) -> cells.Quantity:
    """O is east in German, and west in Spanish. The heading tells, or the column's other letter."""
    top = table.columns[column].take(slice(HEAD_ROWS))
    sides = {cell[-1:] for cell in top.strings()} if top.holds_text() else set()
    words = roles.plain(table.heading(column)).split()
    is_east = bool({"lange", "langengrad"} & set(words)) or "W" in sides
    is_west = bool({"longitud", "longitudine"} & set(words)) or "E" in sides
    letters = "E|W" if is_east == is_west else "EO|W" if is_east else "E|WO"
    return cells.DEGREES._replace(hemispheres=letters)


def _form(table: Table, column: int) -> str | None:
    """How most of the column's first cells write a position, if they do."""
    given = table.top(column)
    if table.fits(column, roles.POSITION):
        text = cells.narrowed(table.text(column))  # many rows may be blank, or only addresses
        given = text.filter(text.str.contains(_NUMERIC))[:HEAD_ROWS].to_list() or given
    filled = [cells.narrow(cell) for cell in given if not cells.is_blank(cell) and len(cell) < 400]
    counts = {form: sum(bool(re.search(form, cell)) for cell in filled) for form in _FORMS}
    form = max(counts, key=counts.__getitem__)
    return form if 2 * counts[form] >= max(len(filled), 1) else None


def _in_one(table: Table, column: int, crs: Any) -> Positions:
    form, text = _form(table, column) or "", cells.narrowed(table.text(column))
    parts = [text.str.extract(form, group).fill_null("") for group in (1, 2)]
    # Words alone give no position. Other numbers are a fault.
    is_odd = (parts[0] == "") & text.str.contains(_NUMERIC)
    if (row := first_true(is_odd.to_numpy())) is not None:
        raise InputError(
            f"{table.place(row, column)}: {text[row][:60]!r} is not one position like the others"
        )
    heading = table.heading(column)
    pair = Table(table.source, list(map(Column, parts)), [heading] * 2, table.lines, table.noun)
    systems = text.str.extract(r"(?i)^SRID=(\d+);").drop_nulls().unique().to_list()
    if len(systems) > 1:
        raise InputError(f"{table.source}: {table.called(column)} mixes several SRIDs")
    if systems:
        crs = None if systems == ["4326"] else f"EPSG:{systems[0]}"

    north, remark = _FORMS[form], ""
    if north is None:
        north = _latitude_of(pair, form, table.called(column))
        remark = " as (lon, lat)" if north else " as (lat, lon)"
    found = _in_two(pair, north, 1 - north, crs)
    return found._replace(columns=(column,), remark=remark + found.remark)


def _latitude_of(pair: Table, form: str, called: str) -> int:
    """Which of the two numbers it is: by heading, by size, or else by the form's custom."""
    order = re.findall(r"lat|lon|lng|\b[xy]\b", roles.plain(pair.heading(0)))
    if len(order) == 2 and len({word in ("lat", "y") for word in order}) == 2:
        return int(order[1] in ("lat", "y"))
    sizes = [pair.text(k).cast(float, strict=False).abs().to_numpy() for k in (0, 1)]
    first, second = ((size > 90).any() for size in sizes)
    if first != second and (form == _LIST or (sizes[0] > 90).mean() > 0.5):
        return int(first)
    if form == _LIST or (sizes[0] > 360).any():
        raise InputError(
            f"{pair.source}: the pairs in {called} may have the latitude first or last; "
            "head the column 'lat lon' or 'lon lat'"
        )
    return 0


def _unlocatable(
    table: Table,
    options: list[int],
    north: int | None,
    east: int | None,
    lat: ColumnChoice,
    lon: ColumnChoice,
) -> InputError:
    choice = lat if north is None or options else lon
    if options:
        remedy = f"; choose one with {choice.option}" if choice.option else ""
        return InputError(
            f"{table.source}: each of {table.called(*options)} holds positions{remedy}"
        )
    if north is not None and north == east:
        return InputError(
            f"{table.source}: {table.called(north)} cannot be both coordinates; "
            "write them as (lat, lon), or give each a column"
        )
    remedy = f"; name it with {choice.option}" if choice.option else ""
    if choice.option and roles.fits_each(table.header, roles.NORTHING, roles.EASTING):
        remedy += ", or give the system of projected coordinates with --crs EPSG:…"
    noun = "latitude" if north is None else "longitude"
    return InputError(
        f"{table.source}: no {noun} among the columns {table.describe_columns()}{remedy}"
    )


def check_plausible(table: Table, found: Positions, remedy: str | None) -> None:
    """Doubt a site at (0, 0), and bare x and y unless there is no `remedy`, as they were chosen."""
    headings = list(map(table.heading, found.columns))
    are_bare = len(headings) == 2 and all(map(roles.bare_axis, headings))
    if remedy and are_bare and len(found.lat) and not found.remark:
        columns = f"{table.source}: the columns {headings[1]!r} and {headings[0]!r}"
        if looks_like_a_plane(found.lon, found.lat):
            raise InputError(
                f"{columns} look like points on a plane, whose distances must be given as "
                f"delays; if they are degrees, {remedy}"
            )
        warn(f"{columns} are read as degrees of longitude and latitude; to confirm it, {remedy}")
    if len(zeros := np.flatnonzero((found.lat == 0) & (found.lon == 0))):
        more = f", like {counted(len(zeros) - 1, 'other')}," if len(zeros) > 1 else ""
        warn(f"{table.place(zeros[0])}{more} is {AT_ZERO}")


def name_columns(table: Table, taken: tuple[int, ...]) -> list[int]:
    """The columns that may hold names, best first."""
    ranks = roles.candidates(table.header, roles.NAME)
    return [k for rank in ranks for k in rank if k not in taken]
