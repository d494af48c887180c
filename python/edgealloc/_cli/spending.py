"""The commands `servers` and `budget`: a curve, or with a target the plan that spends least."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._base.numbers import target_delay
from edgealloc._cli import curves, reports
from edgealloc._cli.delivery import (
    best_so_far,
    check_result_targets,
    in_haste,
    save,
    show_plan,
    tell_to_verify,
)
from edgealloc._cli.goals import is_refining
from edgealloc._cli.inputs import (
    allowance_of,
    input_paths,
    progress_of,
    read_inputs,
    read_priced_inputs,
    target_of,
)
from edgealloc._cli.pages import explained_for_page, write_page
from edgealloc._model.allocation import Allocation
from edgealloc._model.costs import money
from edgealloc._planning.review import Review

if TYPE_CHECKING:
    from edgealloc._engines.spending import Currency

_Stop = TimeLimitError | Interrupted | None  # what cut the search short


class _Answer(NamedTuple):
    sentence: str
    limit: str  # the option that states what was found


def servers(options: Namespace) -> None:
    from edgealloc._engines.spending import Count

    def need(plan: Allocation, target: float, stop: _Stop) -> _Answer:
        is_least = stop is None or stop.min_servers == plan.problem.max_servers
        limit = f"--max-servers {plan.problem.max_servers}"
        return _Answer(reports.need(plan, target, is_least), limit)

    if _wants_plan(options, options.counts, "--counts"):
        _least(Count(read_inputs(options)), need, options)
    else:
        curves.servers(options)


def budget(options: Namespace) -> None:
    from edgealloc._engines.spending import Money

    def need(plan: Allocation, target: float, stop: _Stop) -> _Answer:
        least = plan.cost if stop is None else stop.min_cost or 0.0
        limit = f"--budget {money(plan.problem.budget or 0.0)}"
        return _Answer(reports.price(plan, target, least), limit)

    if _wants_plan(options, options.budgets, "--budgets"):
        _least(Money(read_priced_inputs(options)), need, options)
    else:
        curves.budget(options)


def _wants_plan(options: Namespace, rows: str | None, option: str) -> bool:
    """Or else the curve, whose `rows` that option gives. Refuses what does not go with either."""
    if options.target is None:
        views = {
            "--report": options.report,
            "--curve": options.curve,
            "--build-list": options.build_list,
        }
        for flag, value in views.items():
            if value:
                raise InputError(
                    f"{flag} needs --target: a curve has no one plan to show; "
                    "solve --report with --curve draws it beside one"
                )
        return False
    if rows is not None:
        raise InputError(f"give {option} or --target, not both")
    check_result_targets(options, input_paths(options))
    return True


def _least(
    currency: Currency, need: Callable[[Allocation, float, _Stop], _Answer], options: Namespace
) -> None:
    """Deliver the plan under the sentence that `need` makes, also if the search is stopped."""
    from edgealloc._planning.spending import Tradeoff

    target = target_delay(target_of(options, currency.unlimited))
    allowance = allowance_of(options)

    def deliver(plan: Allocation, stop: _Stop) -> None:
        sentence, limit = need(plan, target, stop)
        review = Review(plan, allowance) if stop is None else in_haste(plan)
        save(plan, options)
        why = explained_for_page(options, review) if stop is None else None
        write_page(options, review, why, context=sentence)
        show_plan(review, None, f"{sentence}\n\n{plan}", options)
        tell_to_verify(options, limit)

    try:
        tradeoff = Tradeoff(currency, allowance, progress_of(options))
        best = tradeoff.least_for(target, is_refining(options))
    except (TimeLimitError, Interrupted) as stop:
        if (plan := best_so_far(stop)) is not None:
            deliver(plan, stop)
        raise
    deliver(best, None)
