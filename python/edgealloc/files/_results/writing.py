"""Saving a result, in the format that the file's suffix names."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from edgealloc._base.atomic import check_writable, write_atomically
from edgealloc._base.errors import InputError
from edgealloc._base.forks import require_polars
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of
from edgealloc._planning.explain import Explanation
from edgealloc.files._open.access import PathLike, checked_path
from edgealloc.files._results.formats import allocation_record, as_json

RESULT_SUFFIXES = ".csv", ".json", ".geojson"
ROWS_SUFFIXES = ".csv", ".json"


def write_result(
    allocation: Allocation, path: PathLike, *, explanation: Explanation | None = None
) -> None:
    """Save an allocation, as ``edgealloc solve --out`` does. `read_result` reads it back.

    The file is written whole or not at all, and keeps the permissions of one that it replaces.

    Parameters
    ----------
    allocation : Allocation
        From `solve` or `evaluate`.
    path : str or path
        Its suffix chooses the format: .json holds every field, and alone holds the certificate;
        .csv has a row for each terminal; .geojson has a point for each terminal and server.
        With a demand, a terminal has a row or point for each of its shares, with the ``devices``.
        With `survive`, each format has the backups and the reserves.
    explanation : optional
        What `explain` returns for this allocation. Only JSON stores it.

    Raises
    ------
    InputError
        For another suffix, GeoJSON without coordinates, or a file that cannot be written.

    Examples
    --------
    >>> write_result(solve(networks.kanto()), "plan.geojson")
    """
    require_allocation(allocation)
    if not isinstance(explanation, Explanation | None):
        raise InputError(
            f"explanation must be a result of explain, not {type(explanation).__name__}"
        )
    path = checked_path(path)
    check_writable(path, RESULT_SUFFIXES, str(path))
    if path.suffix.lower() == ".json":
        write_json(allocation_record(allocation, explanation), path)
        return

    require_polars(f"writing {path.suffix}")
    from edgealloc.files._results import frames

    if path.suffix.lower() == ".csv":
        write_atomically(path, partial(frames.write_shares, allocation))
    else:
        geography = geography_for(allocation, path)
        write_atomically(path, partial(frames.write_geojson, allocation, geography))


def geography_for(allocation: Allocation, path: Path) -> Coordinates:
    """The positions for a GeoJSON file."""
    if not isinstance(geography := model_of(allocation.problem).delays, Coordinates):
        raise InputError(f"{path}: GeoJSON needs coordinates, and this problem has none")
    return geography


def write_rows(record: Mapping[str, Any], path: Path) -> None:
    """Save a record that has rows: all of it as JSON, or the rows alone as CSV."""
    if path.suffix.lower() == ".json":
        write_json(record, path)
    else:
        from edgealloc.files._results import frames

        write_atomically(path, partial(frames.write_rows, record))


def write_json(record: Mapping[str, Any], path: Path) -> None:
    write_atomically(path, lambda file: file.write(f"{as_json(record)}\n".encode()))
