"""Among few servers, a proof by cuts alone, however many it takes.

With outliers that may be thousands, and an integer program for each would take too long. So every
set of servers that a pick can use is listed, and the first that the rows still admit is tested.
The threshold is refuted already, so each test fails and adds a row that rules its set out.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.types import Flags
from edgealloc._model.problem import Problem, model_of

MOST_SERVERS = 16
_MOST_WORK = 1 << 24  # the tests, times the groups of terminals that each may visit


def exhaust(
    trial: _core.Trial, problem: Problem, threshold: float, others: int, budget: Budget
) -> bool:
    """Add cuts until they rule out every pick. Returns whether the effort allowed was enough."""
    (n, m), sites = model_of(problem).delays.shape, problem.database_sites.tolist()
    left, seen = _usable_sets(problem, threshold, others), 0
    for _ in range(_MOST_WORK // min(n, 1 << m)):
        _, starts, variables, factors, needs, *_ = trial.program(True)
        for row in range(seen, len(needs)):
            own = slice(starts[row], starts[row + 1])
            if (variables[own] < m).all():  # the others are about sites
                left = left[left[:, variables[own]] @ factors[own] >= needs[row]]
        if not len(left):
            return True
        seen = len(needs)
        trial.test((np.flatnonzero(left[0]).tolist(), sites), True, budget.seconds())
    return False


def _usable_sets(problem: Problem, threshold: float, others: int) -> Flags:
    """A row for each set of servers that may be open and fed at once, the largest first."""
    m, sites = model_of(problem).servers.count, problem.database_sites
    bits = 1 << np.arange(m)
    feeds = (problem.server_delay[sites] <= threshold) @ bits
    choices = np.array(list(combinations(feeds, min(problem.databases, len(sites)))))
    is_fed = np.zeros(1 << m, bool)
    is_fed[np.bitwise_or.reduce(choices, axis=1)] = True
    for bit in bits:  # what feeds a set feeds its subsets
        pairs = is_fed.reshape(-1, 2, bit)
        pairs[:, 0] |= pairs[:, 1]
    sets = (np.flatnonzero(is_fed)[:, None] & bits) > 0
    sets = sets[np.delete(sets, problem.keep_servers, axis=1).sum(axis=1) <= others]
    return np.asarray(sets[np.argsort(-sets.sum(axis=1), kind="stable")])
