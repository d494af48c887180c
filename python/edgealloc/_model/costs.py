"""What servers cost, and which sets of them fit in a sum.

Costs are counted in whole *steps*, their greatest common divisor, so no sum of them is rounded.
Costs that were written in up to 14 digits count as written: 0.1 and 0.2 fit in 0.3. If any has
more, all count as the floats that they are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import is_missing, is_number, shown
from edgealloc._base.types import Amounts, Floats, Integers, frozen
from edgealloc._model.arguments import for_each_server
from edgealloc._model.names import Names

if TYPE_CHECKING:
    from fractions import Fraction

_LARGEST = 1e300  # so that a sum of costs is finite
_BITS = 61  # of a limit, so that the core can add a cost to it
_NOISE = 2.0**-51  # how far 3 * 0.1 may be from 0.3


class Limit(NamedTuple):
    """The costs of the open servers add up to at most so much. None exceeds that by more than 1."""

    costs: Integers
    most: int

    def allows(self, servers: Any) -> bool:
        return sum(self.costs[servers].tolist()) <= self.most


class _Steps(NamedTuple):
    size: Fraction
    each: list[int]  # how many a server costs
    as_written: bool


class Costs:
    def __init__(
        self, amounts: Floats, currency: str | None = None, unit: str | None = None
    ) -> None:
        self.amounts = frozen(amounts)
        self.currency = currency  # as in "EUR", if the input told
        self.unit = unit  # the same, unless the amounts may be in thousands of it or the like

    def total(self, servers: Iterable[int] | None = None) -> float:
        """Of these servers, or of all."""
        each = self._steps.each
        return self.amount(sum(each if servers is None else (each[i] for i in servers)))

    def limit(self, budget: float, kept: Sequence[int]) -> Limit:
        """With the kept servers paid for. Its `most` is negative if they alone do not fit."""
        each = list(self._steps.each)
        most = min(self.steps_in(budget), sum(each))
        for i in kept:
            most, each[i] = most - each[i], 0
        shift = max(most.bit_length() - _BITS, 0)  # loses far less than the budget's own rounding
        most = max(most >> shift, -1)
        return Limit(np.array([min(cost >> shift, most + 1) for cost in each], np.int64), most)

    def steps_in(self, budget: float) -> int:
        """A budget that was added up in floats may fall just short of the step that was meant."""
        size, _, as_written = self._steps
        steps = _exactly(budget) / size
        if not as_written:
            return math.floor(steps * (1 + _exactly(_NOISE)))
        meant = math.floor(steps + min(steps / 2**48, _exactly(0.5)))
        # Where steps are finer than floats, all the totals that round to the budget fit.
        rounding = math.floor(steps + _exactly(math.ulp(budget)) / 2 / size)
        return max(meant, rounding if self.amount(rounding) <= budget else rounding - 1)

    def amount(self, steps: int) -> float:
        return float(steps * self._steps.size)

    def rounded_down(self, budget: float) -> float:
        return self.amount(self.steps_in(budget))

    def below(self, total: float) -> float:
        """The highest budget in which this total does not fit."""
        lower = math.nextafter(total, -1) if self._steps.as_written else total * (1 - 2 * _NOISE)
        return min(self.amount(self.steps_in(total) - 1), lower)

    def above(self, budget: float) -> float:
        """The least total that may not fit in this budget."""
        return self.amount(self.steps_in(budget) + 1)

    @cached_property
    def _steps(self) -> _Steps:
        distinct, which = np.unique(self.amounts, return_inverse=True)
        written = [f"{amount:.14g}" for amount in distinct.tolist()]
        is_short = np.allclose(np.array(written, float), distinct, rtol=_NOISE, atol=0)
        exact = [_exactly(amount) for amount in (written if is_short else distinct.tolist())]
        parts = math.lcm(*(amount.denominator for amount in exact))
        size = _exactly(math.gcd(*(int(amount * parts) for amount in exact)) or 1) / parts
        steps = [int(amount / size) for amount in exact]
        return _Steps(size, [steps[k] for k in which.tolist()], is_short)

    def __reduce__(self) -> tuple[Any, ...]:
        return Costs, (self.amounts, self.currency, self.unit)


@lru_cache(maxsize=4)
def one_each(servers: int) -> Costs:
    """The currency of `max_servers`, and the costs if none are given."""
    return Costs(np.ones(servers))


def checked_costs(given: Any, servers: Names) -> Costs:
    given, currency, is_plain = given if isinstance(given, Amounts) else Amounts(given)
    amounts = np.array(for_each_server(given, servers, "cost", checked_amount))
    if amounts.max() > _LARGEST:
        dearest = servers.describe(amounts.argmax())
        raise InputError(f"the cost of {dearest} is above {_LARGEST:g}; count in larger units")
    if str(getattr(given, "dtype", "")).lower() == "float32":  # as they would print
        amounts = amounts.astype(np.float32).astype(str).astype(float)
    return Costs(amounts, currency, currency if is_plain else None)


def checked_amount(value: Any, place: str) -> float:
    if is_number(value) and value == value and 0 <= value < math.inf:
        amount = str(value) if isinstance(value, np.floating) else min(value, 2**1020)
        return abs(float(amount))
    fault = "missing" if is_missing(value) else shown(value)
    raise InputError(f"{place} is {fault}; it must be a finite number, 0 or more")


def money(amount: float) -> str:
    """In all its digits, so that it can be given back as a budget."""
    return f"{amount:,}".removesuffix(".0")


def _exactly(number: float | str) -> Fraction:
    from fractions import Fraction  # it is slow to import, and few problems need it

    return Fraction(number)
