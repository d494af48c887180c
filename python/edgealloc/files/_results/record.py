"""A result in JSON."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.types import Splits, frozen
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem
from edgealloc._planning.explain import Explanation, explain
from edgealloc._solving.verify import verify
from edgealloc.files._open.text import decode, parse_json
from edgealloc.files._results.claims import (
    check_claims,
    check_demand,
    check_unit,
    checked_version,
    optimum_beside,
)

# The kinds of NumPy type that each field may have, and its dimensions.
_FORMS = {
    "delay": ("if", 0),
    "max_terminal_delay": ("if", 0),
    "max_database_delay": ("if", 0),
    "database": ("i", 0),
    "assignment": ("i", 1),
    "application_servers": ("i", 1),
    "load": ("i", 1),
    "certificate": ("b", 2),
}
# Those that format 2 may add.
_OPTIONAL_FORMS = {"demand": ("i", 1), "splits": ("i", 2)}


def open_record(data: bytes, path: Path) -> dict[str, Any]:
    """A result in JSON or GeoJSON, of a version that is known."""
    record = parse_json(decode(data, path).encode(), path)
    record = record if isinstance(record, dict) else {}
    checked_version(record.get("format_version"), path)
    return record


def read_record(record: dict[str, Any], path: Path, problem: Problem, budget: Budget) -> Allocation:
    """The allocation in a record, if it is valid and all else in the record agrees with it."""
    # A deployment has no proof. What is explained is an optimum, and must have one.
    is_deployment = record.get("certificate", "missing") is None and "explanation" not in record
    fields: dict[str, Any] = {
        key: None if is_deployment and key == "certificate" else field(record, key, path)
        for key in _FORMS
    }
    for key in "terminal_names", "server_names":
        names = getattr(problem, key)
        if record.get(key) != (None if names is None else list(names)):
            raise VerificationError(f"the {key} in {path} are not those of the input, in its order")
    check_unit(record, path, problem)
    check_demand(optional_field(record, "demand", path), path, problem)
    fields["_splits"] = splits_in(record, path)

    verify(Allocation(**fields, problem=problem))
    # Only now is it known that the positions fit their type.
    fields["assignment"] = frozen(fields["assignment"].astype(np.int32))
    allocation = Allocation(**fields, problem=problem)

    if "optimal" in record or "optimal_delay" in record:
        optimum = optimum_beside(allocation, budget)
        truths = {"optimal": allocation.delay == optimum, "optimal_delay": optimum}
        check_claims(record, path, **{key: truths[key] for key in truths if key in record})
    if (claimed := record.get("explanation")) is not None:
        _check_explanation(claimed, explain(allocation, **budget.options()), path)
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


def field(record: dict[str, Any], key: str, path: Path) -> Any:
    kinds, dimensions = (_FORMS | _OPTIONAL_FORMS)[key]
    try:
        array = np.array(record[key], np.int64 if record[key] == [] else None)
    except (KeyError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in kinds or array.ndim != dimensions:
        raise InputError(f"{path}: {key} is missing or malformed")
    if dimensions:
        return frozen(array)
    return float(array) if "f" in kinds else int(array)


def _check_explanation(claimed: Any, why: Explanation, path: Path) -> None:
    """Check its cause and its numbers. Its wording may be that of another release."""
    remedies = claimed.get("remedies") if isinstance(claimed, dict) else None
    if not isinstance(remedies, list) or not all(isinstance(remedy, dict) for remedy in remedies):
        raise InputError(f"{path}: explanation is malformed")
    check_claims(claimed, f"{path}, explanation", cause=why.cause)
    delays = {remedy.description: remedy.delay for remedy in why.remedies}
    for remedy in remedies:
        description = str(remedy.get("description"))
        place = f"{path}, remedy {description!r}"
        if description in delays:
            check_claims(remedy, place, delay=delays[description])
        elif remedy.get("delay") not in delays.values():
            raise VerificationError(f"{place}: no known remedy gives {remedy.get('delay')!r}")
