"""Saving the sites that a plan needs, for a spreadsheet or a GIS."""

from __future__ import annotations

from functools import partial
from typing import Any

from edgealloc._base.atomic import check_writable, write_atomically
from edgealloc._base.forks import require_polars
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.site_roles import needed_sites
from edgealloc.files._open.access import PathLike, checked_path
from edgealloc.files._results.formats import longitudes
from edgealloc.files._results.writing import geography_for, write_json

BUILD_LIST_SUFFIXES = ".csv", ".geojson"
_VERSION = 1  # of build lists, which are counted apart from results


def write_build_list(allocation: Allocation, path: PathLike) -> None:
    """Save `Allocation.build_list`, as ``edgealloc solve --build-list`` does.

    The file is written whole or not at all. It is a list of sites, which `read_sites` opens.

    Parameters
    ----------
    allocation : Allocation
    path : str or path
        It ends in .csv or .geojson. In CSV, a name that a spreadsheet would take for a formula
        gets an apostrophe before it.

    Raises
    ------
    InputError
        For another suffix, GeoJSON without coordinates, or a file that cannot be written.

    Examples
    --------
    >>> write_build_list(solve(networks.kanto()), "build.csv")
    """
    require_allocation(allocation)
    path = checked_path(path)
    check_writable(path, BUILD_LIST_SUFFIXES, str(path))
    require_polars("writing a build list")
    if path.suffix.lower() == ".csv":
        from edgealloc.files._results.frames import write_csv

        write_atomically(path, partial(write_csv, allocation.build_list(), _VERSION))
    else:
        write_json(_as_points(allocation, geography_for(allocation, path)), path)


def _as_points(allocation: Allocation, geography: Coordinates) -> dict[str, Any]:
    east = longitudes(geography.servers)[needed_sites(allocation)].tolist()
    rows = allocation.build_list().drop("lon").to_dicts()
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, row.pop("lat")]},
            "properties": row,
        }
        for row, lon in zip(rows, east, strict=True)
    ]
    return {"format_version": _VERSION, "type": "FeatureCollection", "features": features}
