"""What a file says, or leaves unsaid, about a choice of servers and databases."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InfeasibleError, InputError, VerificationError
from edgealloc._base.types import Integers
from edgealloc._engines.engine import Pick
from edgealloc._engines.feeding import feeding_problem, sites_of
from edgealloc._engines.solve import solve
from edgealloc._model.allocation import Allocation
from edgealloc._model.options import OPTIONS
from edgealloc._model.problem import Problem, model_of
from edgealloc.files._results.claims import check_claims, stated_number


def best_sites(problem: Problem, servers: Integers, allowance: Allowance) -> list[int]:
    """Where the databases of a deployment are taken to be, if nothing says."""
    model, sites = model_of(problem), problem.database_sites
    fed = np.union1d(servers[servers >= 0], np.array(model.must_be_fed(), np.intp))
    if problem.databases > 1 and len(fed):
        # If it is infeasible, any site leaves a forbidden path, for the rules to name.
        with suppress(InfeasibleError):
            best = solve(feeding_problem(model, fed.tolist()), **allowance.options())
            return sites_of(model, Pick.of(best))
    return [int(sites[problem.server_delay[np.ix_(sites, fed)].max(axis=1, initial=0).argmin()])]


def check_limits(record: Mapping[str, Any], path: Path, actual: Mapping[str, Any]) -> None:
    """A proof or a bound holds only under the limits for which it was made."""
    for option in OPTIONS.values():
        if (saved := option.saved) is None or saved.is_reminder:
            continue
        stated, given = (json.dumps(of.get(saved.key, saved.if_absent)) for of in (record, actual))
        # Other programs write 1200.0 as 1200.
        if stated.removesuffix(".0") != given.removesuffix(".0"):
            raise VerificationError(
                f"{path} is for {saved.key} of {stated[:200]}, "
                f"but the input has {given} ({option.flag.spelling})"
            )


def stated_bound(record: Mapping[str, Any], path: Path) -> float | None:
    """The lower bound of a plan that is marked as not proven."""
    if "proven" not in record and "lower_bound" not in record:
        return None
    if record["format_version"] == 1:
        raise InputError(f"{path} has format_version 1, which has no proven or lower_bound")
    check_claims(record, path, proven=False)
    return stated_number(record, "lower_bound", path)


def with_bound(
    valid: Allocation, bound: float | None, path: Path, allowance: Allowance
) -> Allocation:
    """The allocation, marked as not proven, if no allocation is below the bound that it claims."""
    if bound is None:
        return valid
    from edgealloc._planning.attempts import delay_below

    better = valid.delay if valid.delay < bound else delay_below(valid.problem, bound, allowance)
    if better is not None:
        raise VerificationError(f"{path}: lower_bound is {bound}, but {better} is possible")
    return dataclasses.replace(valid, _lower_bound=bound)
