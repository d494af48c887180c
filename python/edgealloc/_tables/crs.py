"""Bringing coordinates of any reference system to degrees of latitude and longitude."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats
from edgealloc._base.wording import counted, escaped
from edgealloc._tables.doubts import warn
from edgealloc._tables.roles import plain

# Common systems in degrees from Greenwich, which need no pyproj: WGS 84 and datums beside it.
_DEGREES = frozenset(
    {4148, 4151, 4167, 4170, 4171, 4258, 4269, 4283, 4326, 4490, 4612, 4617, 4619, 4674, 4686}
    | {4737, 4759, 4937, 4979, 6318, 6668, 6706, 7843, 7844}
)
_EPSG = r"(?i)(?:[^\[]*epsg[:/]+(?:[\d.]+[:/]|[a-z.]*#)?)?(\d{4,5})(?:/\w*)*"
_CRS84 = r"(?i)[^\[]*CRS:?8[34]h?|WGS[ _]?84"
# The ways to make PROJ open a file. It does so while parsing, so the text is searched first.
_NAMES_A_FILE = (
    r'(?i)(init|grids?|file|model)\s*=(?!@null[\s"])|PARAMETERFILE|["\u201c]PROJ[ -]'
    r'|"(init|proj)":|"value": "'
)
_FAR_DEGREES = 6  # a zone's width: countries use one zone well beyond its edge
_REMEDY = "name the system by its code, as in EPSG:25832"


def to_degrees(
    x: Floats, y: Floats, crs: Any, place: Callable[[int], str]
) -> tuple[Floats, Floats]:
    """The latitudes and longitudes, in WGS 84, of points whose x is east and whose y is north.

    `crs` is a code, WKT, a PROJ string, PROJJSON or a pyproj CRS, and `place` says where a row was
    given. A point with a NaN has no position.
    """
    known = ~(np.isnan(x) | np.isnan(y))
    lat, lon = np.where(known, y, np.nan), np.where(known, x, np.nan)
    if not known.any() or _is_wgs84(crs):
        return lat, lon
    first = place(int(np.argmax(known)))
    with _pyproj(crs, first) as pyproj:
        system = _parsed(crs, pyproj, first)
        if not (system.is_geographic or system.is_projected):
            raise InputError(f"{first}: the crs {system.name!r} is not a map of the earth")
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
        lon, lat = transformer.transform(lon.tolist(), lat.tolist())
        back = transformer.transform(lon, lat, direction="INVERSE")
    lat, lon = np.array(lat), np.array(lon)
    lands = np.isfinite(lat) & np.isfinite(lon)
    if system.is_projected:  # a projection may wrap what is beyond its edge to somewhere else
        with np.errstate(all="ignore"):
            metres = np.hypot(back[0] - x, back[1] - y) * system.axis_info[0].unit_conversion_factor
        lands &= metres < 1000
    if (k := first_true(known & ~lands)) is not None:
        raise InputError(
            f"{place(k)}: x = {x[k]:.10g}, y = {y[k]:.10g} is no place in the crs {system.name!r}"
        )
    if system.is_projected and could_be_degrees(x, y):
        warn(f"{first}: the coordinates look like degrees, but are read in the crs {system.name!r}")
    else:
        _check_area(lat, lon, system, place)
    return np.where(known, lat, np.nan), np.where(known, lon, np.nan)


def is_geographic(crs: Any, source: object) -> bool:
    """Whether the system's coordinates are angles."""
    if _is_wgs84(crs):
        return True
    with _pyproj(crs, str(source)) as pyproj:
        return bool(_parsed(crs, pyproj, str(source)).is_geographic)


def could_be_degrees(x: Floats, y: Floats) -> bool:
    """Whether the numbers are small enough, be the axes swapped or not."""
    return not (np.abs(x) > 360).any() and not (np.abs(y) > 360).any()


def looks_like_a_plane(x: Floats, y: Floats) -> bool:
    both = np.stack([x, y])
    both = both[:, ~np.isnan(both).any(axis=0)]
    if not both.size:
        return False
    is_grid = (both == both.round()).all()
    is_unit_square = (np.abs(both) <= 1).all()
    starts_at_origin = (both >= 0).all() and (both.min(axis=1) <= both.max(axis=1) / 3).all()
    return bool(is_grid or is_unit_square or starts_at_origin)


def _name(crs: Any) -> str:
    """A code if there is one, and else the definition."""
    if isinstance(crs, Mapping):
        known = crs.get("id")
        if not isinstance(known, Mapping):
            return json.dumps(crs, ensure_ascii=False)
        crs = f"{known.get('authority')}:{known.get('code')}"
    text = str(getattr(crs, "srs", crs)).strip()
    code = re.fullmatch(_EPSG, text) if len(text) < 200 else None
    return f"EPSG:{code[1]}" if code else text


def _is_wgs84(crs: Any) -> bool:
    name = _name(crs)
    code = re.fullmatch(r"EPSG:(\d{4})", name)
    return int(code[1]) in _DEGREES if code else re.fullmatch(_CRS84, name) is not None


def _parsed(crs: Any, pyproj: Any, place: str) -> Any:
    if hasattr(crs, "axis_info"):
        return crs
    name = _name(crs)
    # pyproj takes any text with a brace for JSON, whose escapes would hide a word from the search.
    if re.search(_NAMES_A_FILE, name + " ") or ("{" in name and not isinstance(crs, Mapping)):
        raise InputError(f"{place}: the crs refers to other files, which are not opened; {_REMEDY}")
    if "\0" in name or name != name.encode(errors="replace").decode():
        raise _unknown(crs, place)
    system = pyproj.CRS(name)
    if not re.search(r"[:=\[]", name) and plain(name) != plain(system.name):
        raise _unknown(crs, place)  # PROJ takes a name for any that resembles it
    return system


def _unknown(crs: Any, place: str) -> InputError:
    return InputError(
        f"{place}: the crs '{escaped(_name(crs)[:60])}' is unknown, or cannot be converted to "
        f"degrees; {_REMEDY}"
    )


@contextmanager
def _pyproj(crs: Any, place: str) -> Iterator[Any]:
    """The library, offline: where allowed, it would download the grids that a crs calls for."""
    with needs_extra("gis", f"{place}: converting coordinates to degrees"):
        import pyproj

    was_enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield pyproj
    except pyproj.exceptions.ProjError:
        raise _unknown(crs, place) from None
    finally:
        pyproj.network.set_network_enabled(was_enabled)


def _check_area(lat: Floats, lon: Floats, system: Any, place: Callable[[int], str]) -> None:
    area = system.area_of_use
    if area is None:
        return
    width = area.east - area.west + (360 if area.east < area.west else 0)
    with np.errstate(invalid="ignore"):
        far = (lon - area.west + _FAR_DEGREES) % 360 > width + 2 * _FAR_DEGREES
    far |= (lat < area.south - _FAR_DEGREES) | (lat > area.north + _FAR_DEGREES)
    far &= np.isfinite(lat)
    if (k := first_true(far)) is not None:
        warn(
            f"{place(k)} lands at latitude {lat[k]:.2f}, longitude {lon[k]:.2f}, far outside the "
            f"area of the crs {system.name!r} ({counted(int(far.sum()), 'point')} in all); "
            "x and y may be swapped, or the crs may be wrong"
        )
