"""Whether a problem has costs to speak of, and how they are listed."""

from __future__ import annotations

from typing import Any

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats
from edgealloc._model.costs import Costs, money
from edgealloc._model.model import Model


class UnreadCosts(Costs):
    """Those of a column that was found by its heading, and has a fault. Any use raises that."""

    def __init__(self, fault: str) -> None:
        self.fault = fault

    @property
    def amounts(self) -> Floats:  # type: ignore[override]
        raise InputError(self.fault)

    def __reduce__(self) -> tuple[Any, ...]:
        return UnreadCosts, (self.fault,)


def has_costs(model: Model) -> bool:
    return model.cost is not None and not isinstance(model.cost, UnreadCosts)


def is_priced(model: Model) -> bool:
    """Whether a plan's cost is worth telling."""
    return has_costs(model) or model.budget is not None


def require_readable_costs(model: Model) -> None:
    if isinstance(model.cost, UnreadCosts):
        raise InputError(model.cost.fault)


def money_column(amounts: list[float]) -> list[str]:
    """If some have cents and none has more, all get two decimals, so that they line up."""
    has_cents = any(a % 1 for a in amounts) and all(round(a, 2) == a for a in amounts)
    return [f"{amount:,.2f}" if has_cents else money(amount) for amount in amounts]
