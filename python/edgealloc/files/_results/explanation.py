"""Checking the explanation that a result in JSON may hold.

It may be from any earlier release, so only facts of the problem count: not its wording, not which
remedies it lists, and nothing that a short search or one proof among many has decided.
"""

from __future__ import annotations

from math import inf, nextafter
from pathlib import Path
from typing import Any

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.attempts import Attempt, attempt
from edgealloc._planning.obstacles import Cause, binding_limits, find_obstacle
from edgealloc._planning.remedies import changed_problems
from edgealloc.files._results.claims import check_claims

_FROM_A_CUT: tuple[Cause, ...] = ("capacity", "backbone")


def check_explanation(claimed: Any, best: Allocation, path: Path, allowance: Allowance) -> None:
    """Check its cause, and that the delay of each remedy is that of a change to the problem."""
    remedies = claimed.get("remedies") if isinstance(claimed, dict) else None
    if not isinstance(remedies, list) or not all(isinstance(remedy, dict) for remedy in remedies):
        raise InputError(f"{path}: explanation is malformed")
    assert best.certificate is not None
    obstacle = find_obstacle(best, best.certificate, allowance)
    # The cut of a choice comes from a solve of our own, and not from the file's certificate.
    is_our_cut = model_of(best.problem).has_limits and obstacle.cause in _FROM_A_CUT
    as_true = binding_limits(best.problem) if obstacle.floor is not None else ()
    if claimed.get("cause") not in (_FROM_A_CUT if is_our_cut else as_true):
        check_claims(claimed, f"{path}, explanation", cause=obstacle.cause)

    changes = changed_problems(best, obstacle) if remedies and not is_our_cut else []
    tried = [(problem, attempt(problem, best, allowance)) for problem in changes]
    for claims in remedies:
        delay, is_least = claims.get("delay"), claims.get("proven") is not False
        fault = f"{path}, remedy {str(claims.get('description'))!r}: delay is {delay!r}, but"
        if isinstance(delay, bool) or not isinstance(delay, int | float):
            raise VerificationError(f"{fault} must be a number")
        if not 0 <= delay < best.delay:
            raise VerificationError(f"{fault} must be from 0 to below {best.delay}")
        if not is_our_cut and not _some_change_gives(Attempt(delay, is_least), tried, allowance):
            verb = "has that optimum" if is_least else "reaches it"
            raise VerificationError(f"{fault} no known remedy {verb}")


def _some_change_gives(
    claim: Attempt, tried: list[tuple[Problem, Attempt]], allowance: Allowance
) -> bool:
    """A full search is made only where the short ones leave the claim open."""
    if any(ours == claim if claim.proven else ours.delay <= claim.delay for _, ours in tried):
        return True
    return any(
        _search_gives(problem, claim, allowance)
        for problem, ours in tried
        if not ours.proven and claim.delay <= ours.delay
    )


def _search_gives(problem: Problem, claim: Attempt, allowance: Allowance) -> bool:
    from edgealloc._planning.attempts import delay_below

    if delay_below(problem, nextafter(claim.delay, inf), allowance) is None:
        return False
    return not claim.proven or delay_below(problem, claim.delay, allowance) is None
