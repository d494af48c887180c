"""Checking the explanation that a result in JSON may hold."""

from __future__ import annotations

from math import inf, nextafter
from pathlib import Path
from typing import Any

from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._model.allocation import Allocation
from edgealloc._planning.explain import explain
from edgealloc._planning.remedies import Remedy
from edgealloc._solving.solve import solve
from edgealloc.files._results.claims import check_claims


def check_explanation(claimed: Any, best: Allocation, path: Path, budget: Budget) -> None:
    """Check its cause and its numbers. Its wording may be that of another release."""
    remedies = claimed.get("remedies") if isinstance(claimed, dict) else None
    if not isinstance(remedies, list) or not all(isinstance(remedy, dict) for remedy in remedies):
        raise InputError(f"{path}: explanation is malformed")
    why = explain(best, **budget.options())
    check_claims(claimed, f"{path}, explanation", cause=why.cause)
    known = {remedy.description: remedy for remedy in why.remedies}
    for claims in remedies:
        description = str(claims.get("description"))
        place = f"{path}, remedy {description!r}"
        if description in known:
            _check_remedy(claims, known[description], place, budget)
        elif claims.get("delay") not in (remedy.delay for remedy in why.remedies):
            raise VerificationError(f"{place}: no known remedy gives {claims.get('delay')!r}")


def _check_remedy(claims: dict[str, Any], ours: Remedy, place: str, budget: Budget) -> None:
    """An unproven delay need only be within reach: another release may have found another."""
    delay = claims.get("delay")
    if claims.get("proven") is not False or not isinstance(delay, float):
        least = ours if ours.proven else solve(ours.problem, progress=False, **budget.options())
        check_claims(claims, place, delay=least.delay)
    elif not ours.delay <= delay:
        from edgealloc._solving.siting.bound import delay_below

        if delay_below(ours.problem, nextafter(delay, inf), budget) is None:
            raise VerificationError(f"{place}: a delay of {delay} cannot be reached")
