"""A result in JSON."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.types import Splits, frozen
from edgealloc._model.allocation import Allocation, databases_of, reserve_of
from edgealloc._model.problem import Problem, model_of
from edgealloc._proofs.verify import verify
from edgealloc.files._results.backups import check_survival, states_survival
from edgealloc.files._results.choice import check_limits, stated_bound, with_bound
from edgealloc.files._results.claims import (
    check_claims,
    check_demand,
    check_unit,
    optimum_beside,
)
from edgealloc.files._results.costs import check_total, has_same_costs
from edgealloc.files._results.explanation import check_explanation
from edgealloc.files._results.formats import limits, verdict
from edgealloc.files._results.mean import check_mean, with_mean_bound
from edgealloc.files._results.placing import naming_outliers

# The kinds of NumPy type that each field may have, and its dimensions.
_FORMS = {
    "delay": ("if", 0),
    "max_terminal_delay": ("if", 0),
    "max_database_delay": ("if", 0),
    "database": ("i", 0),
    "assignment": ("i", 1),
    "application_servers": ("i", 1),
    "load": ("i", 1),
}
# Those that format 2 may add.
_OPTIONAL_FORMS = {"demand": ("i", 1), "splits": ("i", 2), "databases": ("i", 1)}


def read_record(
    record: dict[str, Any], path: Path, problem: Problem, allowance: Allowance
) -> Allocation:
    """The allocation in a record, if it is valid and all else in the record agrees with it."""
    # A deployment has no proof. What is explained is an optimum, and must have one.
    is_deployment = record.get("certificate", "missing") is None and "explanation" not in record
    check_survival(states_survival(record, path), path, problem)
    bound = stated_bound(record, path)
    tells_cost = has_same_costs(record, record.get("server_costs"), path, problem)
    if bound is not None or record.get("mean_bound") is not None or not is_deployment:
        check_limits(record, path, limits(problem))
    if bound is not None:
        check_claims(record, path, certificate=None, explanation=None)
    fields = {key: field(record, key, path) for key in _FORMS}
    fields["certificate"] = None if is_deployment else _certificate(record, path, problem)
    model = model_of(problem)
    for names in model.terminals, model.servers:
        key, forms = f"{names.noun}_names", [names, names.second or names]
        if not any(record.get(key) == (None if f.all is None else list(f.all)) for f in forms):
            raise VerificationError(f"the {key} in {path} are not those of the input, in its order")
    check_unit(record, path, problem)
    check_demand(optional_field(record, "demand", path), path, problem)
    fields["_splits"] = splits_in(record, path)
    fields["_copies"] = _copies(record, path, problem)
    if problem.survive:
        fields["backup"] = _in_form(record, "backup", path, "i", 1)
        if record.get("handovers", []) != []:
            fields["_handovers"] = _in_form(record, "handovers", path, "i", 2)

    stated = Allocation(**fields, problem=problem)
    with naming_outliers(problem, databases_of(stated), stated.assignment, fields["_splits"]):
        verify(stated)
    # Only now is it known that the positions fit their type.
    for key in fields.keys() & {"assignment", "backup"}:
        fields[key] = frozen(fields[key].astype(np.int32))
    allocation = with_bound(Allocation(**fields, problem=problem), bound, path, allowance)
    if problem.survive:
        check_claims(record, path, reserve=reserve_of(allocation).tolist())
    if tells_cost:
        check_total(record, path, allocation)
    check_mean(record, path, allocation)
    allocation = with_mean_bound(record, path, allocation)

    if "optimal" in record or "optimal_delay" in record:
        truths = verdict(allocation, optimum_beside(allocation, allowance))
        check_claims(record, path, **{key: truths[key] for key in truths if key in record})
    if (claimed := record.get("explanation")) is not None:
        check_explanation(claimed, allocation, path, allowance)
    return allocation


def splits_in(record: dict[str, Any], path: Path) -> Splits:
    splits: Splits = None if record.get("splits") == [] else optional_field(record, "splits", path)
    if splits is not None and splits.shape[1] != 3:
        raise InputError(f"{path}: splits must be rows of a terminal, a server and its devices")
    return splits


def optional_field(record: dict[str, Any], key: str, path: Path) -> Any:
    """None if the record goes without it."""
    if key in record and record["format_version"] == 1:
        raise InputError(f"{path} has format_version 1, which has no {key}")
    return field(record, key, path) if key in record else None


def _certificate(record: dict[str, Any], path: Path, problem: Problem) -> Any:
    if record.get("certificate") == []:  # a choice may need no cut at all
        return frozen(np.zeros((0, model_of(problem).servers.count), bool))
    return _in_form(record, "certificate", path, "b", 2)


def _copies(record: dict[str, Any], path: Path, problem: Problem) -> tuple[int, ...]:
    """The databases after the first."""
    if (sites := optional_field(record, "databases", path)) is None:
        return ()
    model = model_of(problem)
    if bool(len(sites)) != model.has_database:
        stated, given = ("no", "one") if model.has_database else ("a", "none")
        raise VerificationError(f"{path} has {stated} database, but the input has {given}")
    if len(sites):
        check_claims(record, path, database=int(sites[0]))
    return tuple(sites[1:].tolist())


def field(record: dict[str, Any], key: str, path: Path) -> Any:
    return _in_form(record, key, path, *(_FORMS | _OPTIONAL_FORMS)[key])


def _in_form(record: dict[str, Any], key: str, path: Path, kinds: str, dimensions: int) -> Any:
    try:
        array = np.array(record[key], np.int64 if record[key] == [] else None)
    except (KeyError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in kinds or array.ndim != dimensions:
        raise InputError(f"{path}: {key} is missing or malformed")
    if dimensions:
        return frozen(array)
    return float(array) if "f" in kinds else int(array)
