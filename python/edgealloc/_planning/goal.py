"""The plan that a command asks for, found within an allowance that the command goes on using."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from edgealloc._base.allowance import Allowance, out_of_time
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._engines.engine import Engine, Pick
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem


class Margin(NamedTuple):
    """A delay that is given by how far it lies above the optimum."""

    percent: float

    def above(self, optimum: float) -> float:
        return optimum + optimum * self.percent / 100  # 100 * 1.15 would be below 115


class Goal(NamedTuple):
    """`within` and `gap` are the delay and the gap of `least_mean`, and count only if refining."""

    refine: bool
    method: str = "threshold"
    within: float | Margin | None = None
    gap: float | None = None


class Outcome(NamedTuple):
    plan: Allocation
    optimum: float | None = None  # if a margin made it necessary to find it


def pursue(problem: Problem, goal: Goal, allowance: Allowance, progress: bool | None) -> Outcome:
    engine = engine_for(problem, allowance, goal.method)
    if not goal.refine:
        return Outcome(engine.solve(progress=progress))
    if not isinstance(goal.within, Margin):
        return Outcome(engine.least_mean(goal.within, goal.gap, progress=progress))
    if goal.within.percent == 0:
        return Outcome(engine.least_mean(None, goal.gap, progress=progress))
    return _above_optimum(engine, goal.within, goal.gap, progress)


def as_delays(
    limits: Sequence[float | Margin], problem: Problem, allowance: Allowance, progress: bool | None
) -> list[float]:
    """Only a margin takes a solve."""
    has_margin = any(isinstance(limit, Margin) for limit in limits)
    optimum = engine_for(problem, allowance).solve(progress=progress).delay if has_margin else 0.0
    return [limit.above(optimum) if isinstance(limit, Margin) else limit for limit in limits]


def with_proof_of(optimal: Allocation, plan: Allocation) -> Allocation:
    """The proof holds for any plan of the same delay."""
    if plan.delay > optimal.delay:
        return plan
    return dataclasses.replace(plan, certificate=optimal.certificate)


def _above_optimum(
    engine: Engine, margin: Margin, gap: float | None, progress: bool | None
) -> Outcome:
    optimal = engine.solve(progress=progress)
    unrefined = dataclasses.replace(optimal, _mean_bound=0.0)
    try:
        plan = engine.least_mean(margin.above(optimal.delay), gap, Pick.of(optimal), progress)
    except TimeoutError as passed:
        if isinstance(passed, TimeLimitError) and passed.best is not None:
            raise TimeLimitError(str(passed), best=with_proof_of(optimal, passed.best)) from None
        message = f"{out_of_time()}; the optimum is proven, but the mean was not lowered"
        raise TimeLimitError(message, best=unrefined) from None
    except KeyboardInterrupt as stop:
        best = with_proof_of(optimal, stop.best) if isinstance(stop, Interrupted) else unrefined
        raise Interrupted(best=best) from None
    return Outcome(with_proof_of(optimal, plan), optimal.delay)
