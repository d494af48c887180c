"""What there is to show of a planning curve. A new kind of curve is one more case here."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from edgealloc._base.types import Floats
from edgealloc._base.units import Scale, scale_for
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import model_of
from edgealloc._planning.capacity import CapacityCurve
from edgealloc._planning.mean import MeanCurve
from edgealloc._planning.money import BudgetCurve
from edgealloc._planning.servers import ServerCurve

Curve: TypeAlias = BudgetCurve | CapacityCurve | MeanCurve | ServerCurve


class Variable(NamedTuple):
    """The values along one axis. Delays have a `scale`."""

    label: str
    values: Floats
    scale: Scale | None = None

    def text(self, value: float) -> str:
        return self.scale(value) if self.scale else f"{value:,.12g}"


class CurveScene(NamedTuple):
    """Where no plan is possible, the value of `found` is infinite, and `lack` says why."""

    title: str
    given: Variable
    found: Variable
    lack: str
    unlimited: float | None = None  # what is found for an infinite value, which no axis has
    is_stepped: bool = False  # where a slope would promise what the values between do not give


def scene_of_curve(curve: Curve) -> CurveScene:
    given, found = np.array(sorted(curve), float).reshape(-1, 2).T
    unit = model_of(curve.problem).unit
    if isinstance(curve, MeanCurve):
        is_limit = np.isfinite(given)
        return CurveScene(
            "Least mean delay by the largest delay allowed",
            Variable("Largest delay allowed", given[is_limit], scale_for(unit, given)),
            Variable("Mean delay", found[is_limit], scale_for(unit, found)),
            "below the optimum",
            None if is_limit.all() else found[-1],
        )
    delay = Variable("Delay", found, scale_for(unit, found))
    if isinstance(curve, ServerCurve):
        servers = Variable("Servers, at most", given)
        return CurveScene("Optimal delay by number of servers", servers, delay, "too few")
    if isinstance(curve, BudgetCurve):
        budget = Variable("Budget", given)
        return CurveScene("Optimal delay by budget", budget, delay, "too small", is_stepped=True)
    capacity = Variable("Capacity of each server", given)
    return CurveScene("Optimal delay by capacity", capacity, delay, "too little")


def position_on(curve: Curve, plan: Allocation) -> tuple[float, float] | None:
    """Where a plan stands on the axes of a curve. Its capacities need not be one number."""
    if isinstance(curve, MeanCurve):
        return plan.delay, plan.mean_delay
    if isinstance(curve, ServerCurve):
        return len(plan.open_servers), plan.delay
    return (plan.cost, plan.delay) if isinstance(curve, BudgetCurve) else None
