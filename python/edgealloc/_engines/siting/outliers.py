"""Of the picks that have the optimal delay, one that leaves fewer devices unserved.

The search is content with any pick within the outliers, even if servers are left to spare. To prove
the fewest unserved is NP-hard once more, so among many servers only swaps are tried.
"""

from __future__ import annotations

from itertools import cycle

from edgealloc._base.budget import Budget
from edgealloc._engines.siting.search import FEW_SERVERS, Search
from edgealloc._engines.siting.trial import Trial
from edgealloc._engines.solve import optimum
from edgealloc._model.problem import Problem, model_of, problem_of


def serve_more(problem: Problem, search: Search, budget: Budget) -> None:
    """Replace the plan of a search whose bounds are closed."""
    assert search.best is not None
    low, high = 0, model_of(problem).devices - int(search.best.load.sum())
    # The first pick is often the best, and then one trial will do. Every other one halves the gap.
    halving = cycle([False, True])
    while low < high:
        allowed = (low + high) // 2 if next(halving) else high - 1
        trial = Trial(problem.replace(outliers=allowed), search.high, budget)
        pick = trial.guess(search.pick, model_of(problem).others)
        if pick is None and model_of(problem).servers.count <= FEW_SERVERS:
            pick = trial.decide(model_of(problem).others, lambda: None)
        if pick is None:
            low = allowed + 1
        else:
            search.pick, search.best = (
                pick,
                optimum(problem_of(model_of(problem).on(*pick)), budget),
            )
            high = model_of(problem).devices - int(search.best.load.sum())
