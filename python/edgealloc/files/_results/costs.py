"""What JSON and GeoJSON say of costs. Under a budget, all else in the file rests on them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._model.allocation import Allocation
from edgealloc._model.costs import money
from edgealloc._model.prices import is_priced
from edgealloc._model.problem import Problem, model_of
from edgealloc._tables.doubts import warn
from edgealloc.files._results.claims import check_claims


def check_budget(stated: Any, path: Path, problem: Problem) -> None:
    if stated is not None and (isinstance(stated, bool) or not isinstance(stated, int | float)):
        raise InputError(f"{path}: budget is malformed")
    if stated != problem.budget:
        claim, truth = ("none" if b is None else money(b) for b in (stated, problem.budget))
        raise VerificationError(
            f"{path} is for a budget of {claim}, but the input has {truth} (--budget)"
        )


def has_same_costs(record: Mapping[str, Any], stated: Any, path: Path, problem: Problem) -> bool:
    """Whether the file is for the input's costs, as it must be if it has a budget.

    Without one they bear on nothing but the total, so a plan outlives a change of prices.
    """
    model, has_budget = model_of(problem), record.get("budget") is not None
    if has_budget:
        if record["format_version"] < 3:
            raise InputError(
                f"{path} has format_version {record['format_version']}, which has no budget"
            )
        check_budget(record["budget"], path, problem)
    elif "cost" not in record or not is_priced(model):
        return False
    if not isinstance(stated, list) or len(stated) != model.servers.count:
        raise InputError(f"{path}: the servers' costs are missing or malformed")
    for i, (claim, truth) in enumerate(zip(stated, problem.cost.tolist(), strict=True)):
        if claim != truth or isinstance(claim, bool):
            fault = (
                f"{path} is for a cost of {json.dumps(claim)[:200]} at "
                f"{model.servers.describe(i)}, but the input has {truth}"
            )
            if has_budget:
                raise VerificationError(f"{fault} (--cost-column)")
            warn(f"{fault}; its total cost is not checked")
            return False
    return True


def check_total(record: Mapping[str, Any], path: Path, valid: Allocation) -> None:
    check_claims(record, path, cost=valid.cost)
    if "open_servers" in record:
        check_claims(record, path, open_servers=valid.open_servers.tolist())
