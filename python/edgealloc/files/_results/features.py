"""A result in GeoJSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.numbers import EXACT_INTEGERS
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import listing
from edgealloc._model.allocation import Allocation, backup_delays, reserve_of
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares
from edgealloc._model.site_roles import closed_servers
from edgealloc._model.sites import Sites
from edgealloc.files._results.backups import check_paired, check_survival, states_survival
from edgealloc.files._results.choice import check_limits, stated_bound, with_bound
from edgealloc.files._results.claims import check_claims, check_demand, check_unit, geography_of
from edgealloc.files._results.costs import check_total, has_same_costs
from edgealloc.files._results.formats import limits, longitudes
from edgealloc.files._results.placing import allocation_from
from edgealloc.files._results.shares import check_totals, delays_of, describe_pair, row_keys


class Feature(NamedTuple):
    place: str
    properties: dict[str, Any]
    geometry: dict[str, Any]

    def devices(self) -> int:
        count = self.properties.get("devices")
        if type(count) is not int or not 0 <= count <= EXACT_INTEGERS:
            raise InputError(f"{self.place}: devices is missing or malformed")
        return count


def features_in(record: dict[str, Any], path: Path) -> tuple[list[Feature], list[Feature]]:
    """Those of the terminals, and those of the servers."""
    features = [_feature(f, f"{path}, feature {k}") for k, f in enumerate(record["features"])]
    return (
        [feature for feature in features if feature.properties["role"] == "terminal"],
        [feature for feature in features if feature.properties["role"] == "server"],
    )


def has_devices(record: dict[str, Any], terminals: list[Feature]) -> bool:
    return record["format_version"] > 1 and any("devices" in f.properties for f in terminals)


def read_features(
    record: dict[str, Any], path: Path, problem: Problem, allowance: Allowance
) -> Allocation:
    """The allocation that the terminals' features give, if all else agrees with it."""
    check_survival(states_survival(record, path), path, problem)
    terminals, servers = features_in(record, path)
    if not (are_shares := has_devices(record, terminals)):
        check_demand(None, path, problem)
    model = model_of(problem)
    terminals, owners = _identified(model.terminals, terminals, path, may_repeat=are_shares)
    servers, sites = _identified(model.servers, servers, path, may_repeat=False)
    shares, backups = _shares(terminals, owners, problem, are_shares)
    costs = [servers[k].properties.get("cost") for k in np.argsort(sites)]
    tells_cost = has_same_costs(record, costs, path, problem)
    bound, tells_choice = stated_bound(record, path), "databases" in record
    if tells_choice or bound is not None:
        check_limits(_with_kept_by_name(record, problem), path, limits(problem, by_name=True))
    databases = _databases(record, path, problem)
    allocation = allocation_from(problem, databases or [0], shares, backups)

    check_claims(record, path, type="FeatureCollection", delay=allocation.delay)
    if tells_cost:
        check_total(record, path, allocation)
    check_unit(record, path, problem)
    _check_delays(terminals, "delay", delays_of(allocation, shares))
    if backups is not None:
        _check_delays(terminals, "backup_delay", backup_delays(allocation, owners, backups))
    is_closed, reserve = closed_servers(allocation).tolist(), reserve_of(allocation).tolist()
    for (place, claims, _), i in zip(servers, sites.tolist(), strict=True):
        check_claims(claims, place, load=int(allocation.load[i]), is_database=i in databases)
        if tells_choice:
            check_claims(claims, place, is_closed=is_closed[i])
        if problem.survive:
            check_claims(claims, place, reserve=reserve[i])
    if (geography := geography_of(problem, path)) is not None:
        _check_points(terminals, geography.terminals, owners)
        _check_points(servers, geography.servers, sites)
    return with_bound(allocation, bound, path, allowance)


def _check_delays(features: list[Feature], key: str, delays: Floats) -> None:
    for (place, claims, _), delay in zip(features, delays.tolist(), strict=True):
        check_claims(claims, place, **{key: None if math.isnan(delay) else delay})


def _with_kept_by_name(record: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """The file may call the kept servers by their second names."""
    model = model_of(problem)
    second, kept = model.servers.second, list(model.kept)
    if second is None or record.get("keep_servers") != [second[i] for i in kept]:
        return record
    return record | {"keep_servers": [model.servers[i] for i in kept]}


def database_labels(record: dict[str, Any], path: Path) -> list[Any]:
    """The servers that hold a database, in the file's words."""
    if "databases" not in record:
        return [] if record.get("database") is None else [record["database"]]
    if record["format_version"] == 1:
        raise InputError(f"{path} has format_version 1, which has no databases")
    if not isinstance(labels := record["databases"], list):
        raise InputError(f"{path}: databases is malformed")
    check_claims(record, path, database=labels[0] if labels else None)
    return labels


def _databases(record: dict[str, Any], path: Path, problem: Problem) -> list[int]:
    labels = database_labels(record, path)
    model = model_of(problem)
    if not model.has_database:
        check_claims(record, path, database=None)
        return []
    claims = [{"database": label} for label in labels or [None]]
    return sorted(_position(claim, "database", model.servers, str(path)) for claim in claims)


def _shares(
    features: list[Feature], owners: Integers, problem: Problem, are_shares: bool
) -> tuple[Shares, Integers | None]:
    """One for each feature, and to survive, its backup."""
    names = model_of(problem).servers
    servers = _servers(features, "server", names)
    backups = _servers(features, "backup", names) if problem.survive else None
    devices = [feature.devices() if are_shares else 1 for feature in features]
    shares = Shares(owners, servers, np.array(devices, np.int64))
    firsts = np.unique(row_keys(owners, servers, backups), return_index=True)[1]
    if len(repeats := np.setdiff1d(np.arange(len(owners)), firsts, assume_unique=True)):
        k = repeats[0]
        pair = describe_pair(problem, owners[k], servers[k])
        raise VerificationError(f"{features[k].place} repeats {pair}")
    check_totals(problem, shares, lambda k: features[k].place, is_complete=True)
    if backups is not None:
        check_paired(problem, shares, backups, lambda k: features[k].place)
    return shares, backups


def _servers(features: list[Feature], key: str, names: Names) -> Integers:
    """Those that the features have under this key, or -1."""
    found = [
        -1 if claims.get(key) is None else _position(claims, key, names, place)
        for place, claims, _ in features
    ]
    return np.array(found, np.intp)


def _feature(value: Any, place: str) -> Feature:
    match value:
        case {"properties": dict(properties), "geometry": dict(geometry)}:
            if properties.get("role") not in ("terminal", "server"):
                raise VerificationError(f"{place}: its role is neither terminal nor server")
            return Feature(place, properties, geometry)
    raise InputError(f"{place} needs properties and a geometry")


def _identified(
    names: Names, features: list[Feature], path: Path, may_repeat: bool
) -> tuple[list[Feature], Integers]:
    """The features with a name in each place, and whom each is about. None may go without one."""
    seen = set()
    placed, owners = [], []
    for feature in features:
        k = _position(feature.properties, names.noun, names, feature.place)
        if k in seen and not may_repeat:
            raise VerificationError(f"{feature.place} repeats {names.describe(k)}")
        seen.add(k)
        owners.append(k)
        placed.append(feature._replace(place=f"{feature.place}, {names.describe(k)}"))
    if missing := [k for k in range(names.count) if k not in seen]:
        raise VerificationError(f"{path} has no feature for {names.describe_all(missing)}")
    return placed, np.array(owners, np.intp)


def _position(claims: Mapping[str, Any], key: str, names: Names, place: str) -> int:
    name = claims.get(key)
    if not isinstance(name, str | int) or str(name) not in names.known:
        known = listing(map(repr, names.spellings), names.count)
        raise VerificationError(f"{place}: {key} is {name!r}, but the input has {known}")
    return names.known[str(name)]


def _check_points(features: list[Feature], sites: Sites, rows: Integers) -> None:
    points = np.column_stack([longitudes(sites), sites.lat])[rows].tolist()
    for feature, point in zip(features, points, strict=True):
        check_claims(feature.geometry, feature.place, type="Point", coordinates=point)
