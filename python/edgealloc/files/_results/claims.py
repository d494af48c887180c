"""The checks that the formats share."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted
from edgealloc._engines.solve import solve
from edgealloc._model.allocation import Allocation, lower_bound_of
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.goal import Outcome, with_proof_of
from edgealloc._tables.doubts import warn
from edgealloc.files._results.formats import FORMAT_VERSION

_LARGEST = sys.float_info.max  # an integer in JSON may be larger


def beside_the_optimum(verified: Allocation, allowance: Allowance) -> Outcome:
    """With the optimum of its problem, and the proof if it meets that. It may take a solve.

    The optimum is None for a plan that is marked as not proven, as that solve has already run out
    of time once.
    """
    bound = lower_bound_of(verified)
    if verified.certificate is not None or bound == verified.delay:
        return Outcome(verified, verified.delay)
    if bound is not None:
        return Outcome(verified)
    best = solve(verified.problem, progress=False, **allowance.options())
    return Outcome(with_proof_of(best, verified), best.delay)


def optimum_beside(verified: Allocation, allowance: Allowance) -> float | None:
    return beside_the_optimum(verified, allowance).optimum


def checked_version(version: Any, path: Path) -> int:
    if version is None:
        raise InputError(f"{path} has no format_version, and so is no saved result")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format_version {version!r}, but this edgealloc reads 1 to {FORMAT_VERSION}"
        )
    return int(version)


def check_demand(claimed: Integers | None, path: Path, problem: Problem) -> None:
    """A result that states no demand is for one device at each terminal."""
    demand = problem.demand
    if claimed is None:
        claimed = np.broadcast_to(1, demand.shape)
    if claimed.shape != demand.shape:
        raise VerificationError(
            f"{path} has a demand for {counted(len(claimed), 'terminal')}, "
            f"but the input has {len(demand):,}"
        )
    if (k := first_true(claimed != demand)) is not None:
        terminal = model_of(problem).terminals.describe(k)
        hint = " (--demand-column)" if model_of(problem).demand is None else ""
        raise VerificationError(
            f"{path} is for {counted(claimed[k], 'device')} at {terminal}, "
            f"but its demand in the input is {demand[k]:,}{hint}"
        )


def check_claims(claims: Mapping[str, Any], place: object, **truths: Any) -> None:
    """Compare values from JSON with the true ones. A missing value is null, and true is not 1."""
    for key, truth in truths.items():
        claim = claims.get(key)
        if claim != truth or isinstance(claim, bool) != isinstance(truth, bool):
            stated = json.dumps(claim)[:200] if key in claims else "missing"
            raise VerificationError(f"{place}: {key} is {stated}, but must be {json.dumps(truth)}")


def stated_number(record: Mapping[str, Any], key: str, path: Path) -> float:
    value = record.get(key)
    if not isinstance(value, int | float) or isinstance(value, bool) or not 0 <= value <= _LARGEST:
        raise InputError(f"{path}: {key} is missing or malformed")
    return float(value)


def check_unit(record: Mapping[str, Any], path: Path, problem: Problem) -> None:
    """Delays need not have a unit, so only two units can contradict each other."""
    model = model_of(problem)
    if record.get("unit") is not None and model.unit is not None:
        check_claims(record, path, unit=model.unit)


def geography_of(problem: Problem, path: Path) -> Coordinates | None:
    """What a file's coordinates can be checked against."""
    if isinstance(delays := model_of(problem).delays, Coordinates):
        return delays
    warn(f"{path}: its coordinates are not checked, as the input has none")
    return None
