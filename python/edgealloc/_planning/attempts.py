"""Whether a problem beats a delay, at a cost that stays small where its optimum is NP-hard."""

from __future__ import annotations

from math import nextafter
from typing import NamedTuple

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Pick
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of


class Attempt(NamedTuple):
    delay: float  # that some allocation has
    proven: bool  # to be the least


def attempt(problem: Problem, allocation: Allocation, allowance: Allowance) -> Attempt:
    """The least delay that a short search finds, where the allocation is valid too."""
    engine = engine_for(problem, allowance)
    bounds = engine.least_delay(Pick.of(allocation), most=allocation.delay, exact=False)
    return Attempt(bounds.high, proven=bounds.low >= bounds.high)


def delay_below(problem: Problem, bound: float, allowance: Allowance) -> float | None:
    """The delay of an allocation that beats the bound, if there is one."""
    model_of(problem).delays.require_in_memory("checking a lower bound")
    engine = engine_for(problem, allowance)
    if bound <= engine.floor():
        return None
    trial = engine.trial(nextafter(bound, 0))
    plan = trial.guess(None, patient=True) or trial.decide()
    return None if plan is None else plan.delay
