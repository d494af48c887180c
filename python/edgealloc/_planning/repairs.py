"""The core's losses, for a problem with no choice."""

from __future__ import annotations

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._model.allocation import Allocation, splits_of
from edgealloc._model.delays.base import Step
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.series import naming_bad_delays


def losses_of(
    problem: Problem, allocation: Allocation, proven: float, budget: Budget, step: Step
) -> _core.Losses:
    """With the allocation's terminals placed in `problem`. Repairs up to `proven` count as optimal.

    A problem with one site has the database there.
    """
    terms, m = model_of(problem).terms(), model_of(problem).servers.count
    database = int(terms.sites[0]) if len(terms.sites) == 1 else allocation.database
    if not model_of(problem).has_database:  # a second site stands in when the first is lost
        terms = terms._replace(sites=np.arange(min(m, 2), dtype=np.int32))
    with naming_bad_delays(problem):
        return model_of(problem).delays.failover(
            terms, database, allocation.assignment, splits_of(allocation), proven, budget, step
        )
