"""The paper's two methods, and what they cannot take."""

from __future__ import annotations

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._engines import ilp
from edgealloc._model.options import beyond_the_paper
from edgealloc._model.problem import Problem, model_of

_MOST_EDGES = 250_000_000  # Algorithm 1 sorts them all, at 16 bytes each
_INSTEAD = "use the default method, 'threshold'"


def solve_as_the_paper(
    problem: Problem, method: str, refine: bool, budget: Budget
) -> _core.Optimum:
    if method not in ("incremental", "ilp"):
        raise InputError(f"method is {method!r}; it must be 'threshold', 'incremental' or 'ilp'")
    model_of(problem).delays.require_in_memory(f"method {method!r}")
    if reason := beyond_the_paper(model_of(problem)):
        raise InputError(f"method {method!r} {reason}; {_INSTEAD}")
    n, m = model_of(problem).delays.shape
    pairs, limit = ((n + m) * m, ilp.MAX_PAIRS) if method == "ilp" else (n * m, _MOST_EDGES)
    if pairs > limit:
        raise InputError(
            f"this problem has {pairs:,} pairs, and method {method!r} takes at most {limit:,}; "
            f"{_INSTEAD}"
        )
    instance = model_of(problem).terms().on(model_of(problem).delays.source())
    if method == "ilp":
        found = ilp.solve_ilp(problem, instance, budget)
    else:
        found = instance.incremental(budget.threads, budget.seconds())
    # Only the threshold method finds all the sites that reach the optimum, which refining needs.
    return instance.least_mean(budget.threads, budget.seconds()) if refine else found
