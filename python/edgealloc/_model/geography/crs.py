"""Telling degrees of latitude and longitude from other coordinates."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats
from edgealloc._tables.roles import plain

# Common systems in degrees from Greenwich, which need no pyproj: WGS 84 and datums beside it.
_DEGREES = frozenset(
    {4148, 4151, 4167, 4170, 4171, 4258, 4269, 4283, 4326, 4490, 4612, 4617, 4619, 4674, 4686}
    | {4737, 4759, 4937, 4979, 6318, 6668, 6706, 7843, 7844}
)
_EPSG = re.compile(r"(?:[^\[]*epsg[:/]+(?:[\d.]+[:/]|[a-z.]*#)?)?(\d{4,5})(?:/\w*)*", re.IGNORECASE)
_CRS84 = re.compile(r"[^\[]*CRS:?8[34]h?", re.IGNORECASE)


def check_crs(crs: Any) -> None:
    """Refuse a pyproj CRS, or GeoJSON's "crs" member, unless it is in degrees from Greenwich."""
    if crs and not (_in_degrees(crs) if hasattr(crs, "axis_info") else _names_degrees(crs)):
        raise InputError(
            "its crs is not longitude and latitude in degrees from Greenwich, as far as is known; "
            "export the points as EPSG:4326, or convert them with to_crs(4326)"
        )


def _in_degrees(crs: Any) -> bool:
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    crs = crs.source_crs if crs.is_bound else crs
    return bool(
        crs.is_geographic
        and not crs.is_derived  # such as a rotated pole
        and crs.prime_meridian.longitude == 0
        and all(np.isclose(a.unit_conversion_factor, np.pi / 180) for a in crs.axis_info[:2])
    )


def _names_degrees(member: Any) -> bool:
    if isinstance(member, Mapping):
        fields = member.get("properties", member)
        keys = ("name", "code", "href", "urn", "init") if isinstance(fields, Mapping) else ()
        member = next((fields[key] for key in keys if key in fields), "")
    name = str(member).strip()
    code = _EPSG.fullmatch(name)
    if _CRS84.fullmatch(name) or (code and int(code[1]) in _DEGREES):
        return True
    try:
        return _in_degrees(import_module("pyproj").CRS(int(code[1]) if code else name))
    except (ImportError, RuntimeError):  # pyproj's CRSError is a RuntimeError
        return False


def check_axes(
    headings: tuple[object, object], y: Floats, x: Floats, place: str, remedy: str
) -> None:
    """Columns headed only y and x may be degrees or a plane. Refuse what looks like a plane."""
    if not len(x) or not all(re.fullmatch("(point )?[xy]", plain(h)) for h in headings):
        return
    both = np.stack([x, y])
    is_grid = (both == both.round()).all()
    is_unit_square = (np.abs(both) <= 1).all()
    starts_at_origin = (both >= 0).all() and (3 * both.min(axis=1) <= both.max(axis=1)).all()
    columns = f"the columns {headings[1]!r} and {headings[0]!r}"
    if is_grid or is_unit_square or starts_at_origin:
        raise InputError(
            f"{place}{columns} look like points on a plane, whose distances must be given as "
            f"delays; if they are degrees, {remedy}"
        )
    warnings.warn(
        f"{place}{columns} are read as degrees of longitude and latitude; to confirm it, {remedy}",
        stacklevel=2,
    )
