"""What each command tells a person."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgealloc._base.digits import digits_apart
from edgealloc._base.wording import amount
from edgealloc._model.allocation import Allocation, with_database

if TYPE_CHECKING:
    from edgealloc._planning.capacity import CapacityCurve
    from edgealloc._planning.explain import Explanation
    from edgealloc._planning.failover import Failover


def demo(best: Allocation, seconds: float) -> str:
    return (
        f"{best}\n\nProof      verified: no allocation has a lower delay\n"
        f"Time       {1000 * seconds:.2f} ms"
    )


def allocation(best: Allocation, why: Explanation | None) -> str:
    return f"{best}\n\n{why or ''}".rstrip()


def failover(best: Allocation, losses: Failover) -> str:
    delay = amount(best.delay, best.problem._unit)
    return f"The delay is {delay}{with_database(best)}.\n\n{losses}"


def capacity(curve: CapacityCurve, target: float | None, required: int | None) -> str:
    if target is None:
        return str(curve)
    unit, digits = curve._problem._unit, digits_apart(target, *(point.delay for point in curve))
    return (
        f"A delay of {amount(target, unit, digits)} needs a capacity of {required:,}.\n\n"
        + curve._table(digits)
    )


def verdict(checked: Allocation, optimum: float) -> str:
    if checked.delay == optimum:
        return f"{checked}\n\nVerified: the allocation is valid, and none has a lower delay."
    unit, digits = checked.problem._unit, digits_apart(checked.delay, optimum)
    return (
        f"{checked}\n\nVerified: the allocation is valid, but not optimal: "
        f"{amount(optimum, unit, digits)} is possible. "
        f"Its own delay is {amount(checked.delay, unit, digits)}."
    )
