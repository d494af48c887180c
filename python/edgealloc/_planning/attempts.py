"""Whether a relaxed problem beats an allocation, at a cost that stays small where it is NP-hard.

Among few servers the answer is exact. Among many, it spends a fixed number of swaps. Those
give the same answer on every run, but prove it only by reaching the bound with every server open.
"""

from __future__ import annotations

from math import nextafter
from typing import NamedTuple

from edgealloc._base.budget import Budget
from edgealloc._engines.solve import optimum
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of

_HALVINGS = 5


class Attempt(NamedTuple):
    delay: float  # that some allocation has
    proven: bool  # to be the least


def attempt(problem: Problem, allocation: Allocation, budget: Budget) -> Attempt:
    """The least delay found for a problem for which the allocation is valid too."""
    if not model_of(problem).has_limits:
        return Attempt(optimum(problem, budget).delay, True)

    from edgealloc._engines.siting.search import FEW_SERVERS, Search
    from edgealloc._engines.siting.trial import Pick
    from edgealloc._planning.sited.target import Target

    search = Search(problem, budget, lambda low, high: None)
    if (hopeless := search.floor()[0]) >= allocation.delay:
        return Attempt(hopeless, True)
    others = model_of(problem).others
    search.start_from(Pick(allocation.application_servers.tolist(), allocation.databases.tolist()))

    def improves(threshold: float) -> bool:
        if pick := Target(problem, threshold, budget).guess(others, search.pick):
            search.start_from(pick)
        return pick is not None

    if model_of(problem).servers.count <= FEW_SERVERS:
        search.minimise(others)
    elif search.high < allocation.delay or improves(nextafter(search.high, 0)):
        threshold = hopeless  # the bound itself comes first, as reaching it is a proof
        for _ in range(1 + _HALVINGS):
            if threshold < search.high and not improves(threshold):
                hopeless = threshold
            threshold = hopeless + (search.high - hopeless) / 2
    return Attempt(search.high, search.low == search.high)
