"""How delay trades against what is spent on servers, be they counted or paid for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import TypeVar

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._base.status import status_line
from edgealloc._engines.engine import Engine, Plan
from edgealloc._engines.selection import engine_for
from edgealloc._engines.spending import Currency, Spending
from edgealloc._model.allocation import Allocation
from edgealloc._planning.series import keeping_rows, optimum_of, out_of_reach, progress_bar

_Curve = TypeVar("_Curve")
_ENDS_ARE_SLOW = "; the ends of the curve were not found, so give it some budgets or counts"


class Tradeoff:
    """All its answers together stay within one allowance."""

    def __init__(self, currency: Currency, allowance: Allowance, progress: bool | None) -> None:
        self._currency, self._allowance, self._progress = currency, allowance, progress
        self._unlimited, self._floor = engine_for(currency.unlimited, allowance), 0.0

    def least_for(self, delay: float, refine: bool) -> Allocation:
        """The optimal allocation under the least limit that meets the delay."""
        search = Spending(self._currency, self._unlimited, delay)
        try:
            plan = self._close(search, delay)
            return self._engine(search.high).best(refine, plan.pick, self._progress)
        except TimeoutError as passed:
            raise self._unfinished(search, passed, refine) from None
        except KeyboardInterrupt as stop:
            if search.best is None:
                raise
            found = stop.best if isinstance(stop, Interrupted) else None
            best = found or self._unproven(search, search.best, refine, self._floor)
            raise Interrupted(best=best, **self._currency.as_field(search.least())) from None

    def least_amount(self, delay: float) -> float:
        search = Spending(self._currency, self._unlimited, delay)
        self._close(search, delay)
        return search.high

    def curve(
        self,
        amounts: Sequence[float] | None,
        usual_up_to: Callable[[float], Sequence[float]],
        of_rows: Callable[[list[tuple[float, float]]], _Curve],
        title: str,
    ) -> _Curve:
        """Of (amount, optimum). The usual amounts end with the least that gives the best delay."""
        delay_at: dict[float, float] = {}

        def so_far() -> _Curve:
            return of_rows([(each, delay_at[each]) for each in amounts or [] if each in delay_at])

        if amounts is None:
            with keeping_rows(so_far, _ENDS_ARE_SLOW):
                best = optimum_of(self._unlimited)
                amounts = usual_up_to(self.least_amount(best))
            delay_at[amounts[-1]] = best
        with keeping_rows(so_far):
            # Ascending, so that each plan is the next one's start.
            rest, start = sorted(set(amounts).difference(delay_at)), None
            with progress_bar(title, len(rest), self._progress) as step:
                for amount in rest:
                    bounds = self._engine(amount).least_delay(start)
                    delay_at[amount], start = bounds.high, bounds.pick
                    step()
        return so_far()

    def _engine(self, amount: float) -> Engine:
        return engine_for(self._currency.limited_to(amount), self._allowance)

    def _close(self, search: Spending, delay: float) -> Plan:
        self._floor = self._unlimited.floor()
        if self._floor <= delay and self._floor < inf:
            with status_line(self._progress) as update:
                search.update = update
                search.close()
        if search.best is None:
            least, currency = self._unlimited.solve(progress=self._progress).delay, self._currency
            raise out_of_reach(currency.unlimited, delay, least, currency.noun, currency.at_best)
        return search.best

    def _unfinished(self, search: Spending, passed: TimeoutError, refine: bool) -> TimeLimitError:
        """The error for a time limit, with whatever is known."""
        best, bound = None, self._floor
        if isinstance(passed, TimeLimitError):  # from the search for the delay with so much
            best, bound = passed.best, max(passed.lower_bound, bound)
        if search.best is None:
            best = None
        elif best is None:
            best = self._unproven(search, search.best, refine, bound)
        least = self._currency.as_field(search.least())
        return TimeLimitError(f"{passed}; {search.bounds()}", best=best, lower_bound=bound, **least)

    def _unproven(self, search: Spending, plan: Plan, refine: bool, bound: float) -> Allocation:
        engine = self._engine(search.high)
        plan = engine.refined(plan) if refine else plan
        return engine.allocation(plan, lower_bound=bound if bound < plan.delay else None)
