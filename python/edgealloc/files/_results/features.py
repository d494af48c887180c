"""A result in GeoJSON."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.wording import listing
from edgealloc._model.allocation import Allocation
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc._planning.evaluate import measured
from edgealloc.files._results.claims import check_claims, check_unit, geography_of
from edgealloc.files._results.formats import longitudes, spellings


class _Feature(NamedTuple):
    place: str
    properties: dict[str, Any]
    geometry: dict[str, Any]


def read_features(record: dict[str, Any], path: Path, problem: Problem) -> Allocation:
    """The allocation that the terminals' features give, if all else agrees with it."""
    features = [_feature(f, f"{path}, feature {k}") for k, f in enumerate(record["features"])]
    terminals = _one_for_each(problem._terminals, features, path)
    servers = _one_for_each(problem._servers, features, path)

    known = _positions(problem._servers)
    assignment = [
        -1 if claims.get("server") is None else _position(claims, "server", known, place)
        for place, claims, _ in terminals
    ]
    database = None
    if problem._has_database:
        database = _position(record, "database", known, str(path))
    else:
        check_claims(record, path, database=None)
    allocation = measured(problem, database or 0, np.array(assignment, np.intp))

    check_claims(record, path, type="FeatureCollection", delay=allocation.delay)
    check_unit(record, path, problem)
    delays = allocation.terminal_delays.tolist()
    for (place, claims, _), server, delay in zip(terminals, assignment, delays, strict=True):
        check_claims(claims, place, delay=None if server < 0 else delay)
    for i, (place, claims, _) in enumerate(servers):
        check_claims(claims, place, load=int(allocation.load[i]), is_database=i == database)
    if (geography := geography_of(problem, path)) is not None:
        _check_points(terminals, geography.terminals)
        _check_points(servers, geography.servers)
    return allocation


def _feature(value: Any, place: str) -> _Feature:
    match value:
        case {"properties": dict(properties), "geometry": dict(geometry)}:
            if properties.get("role") not in ("terminal", "server"):
                raise VerificationError(f"{place}: its role is neither terminal nor server")
            return _Feature(place, properties, geometry)
    raise InputError(f"{place} needs properties and a geometry")


def _one_for_each(names: Names, features: list[_Feature], path: Path) -> list[_Feature]:
    """The features of the terminals, or of the servers, in the problem's order."""
    known = _positions(names)
    found: dict[int, _Feature] = {}
    for feature in features:
        if feature.properties["role"] == names.noun:
            k = _position(feature.properties, names.noun, known, feature.place)
            if k in found:
                raise VerificationError(f"{feature.place} repeats {names.describe(k)}")
            found[k] = feature._replace(place=f"{feature.place}, {names.describe(k)}")
    if missing := [k for k in range(names.count) if k not in found]:
        raise VerificationError(f"{path} has no feature for {names.describe_all(missing)}")
    return [found[k] for k in range(names.count)]


def _positions(names: Names) -> dict[str, int]:
    return {name: k for k, name in enumerate(spellings(names))}


def _position(claims: Mapping[str, Any], key: str, known: Mapping[str, int], place: str) -> int:
    name = claims.get(key)
    if not isinstance(name, str | int) or str(name) not in known:
        raise VerificationError(
            f"{place}: {key} is {name!r}, but the input has {listing(map(repr, known), len(known))}"
        )
    return known[str(name)]


def _check_points(features: list[_Feature], sites: Sites) -> None:
    points = np.column_stack([longitudes(sites), sites.lat]).tolist()
    for feature, point in zip(features, points, strict=True):
        check_claims(feature.geometry, feature.place, type="Point", coordinates=point)
