"""The commands whose curve takes a search for each row: `mean`, `servers` and `budget`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from edgealloc._base.errors import TimeLimitError
from edgealloc._cli import output, reports
from edgealloc._cli.delivery import check_curve_targets, deliver_rows
from edgealloc._cli.goals import gap_of, limit_of
from edgealloc._cli.inputs import (
    allowance_of,
    items_of,
    progress_of,
    read_inputs,
    read_priced_inputs,
    whole_numbers,
)
from edgealloc._cli.money import amounts_of, warn_of_other_currency
from edgealloc._model.problem import model_of
from edgealloc._planning.goal import as_delays
from edgealloc.files._results import formats

if TYPE_CHECKING:
    from edgealloc._planning.series import Rows


def mean(options: Namespace) -> None:
    from edgealloc._planning.mean import mean_curve

    check_curve_targets(options)
    gap, progress = gap_of(options), progress_of(options)
    problem = read_inputs(options)
    allowance, delays = allowance_of(options), None
    if options.delays is not None:
        texts = items_of(options.delays, "--delays")
        limits = [limit_of(text, problem, "--delays") for text in texts]
        delays = as_delays(limits, problem, allowance, progress)
    find = partial(mean_curve, problem, delays, gap=gap, progress=progress, **allowance.options())
    _trace(find, options)


def servers(options: Namespace) -> None:
    from edgealloc._planning.servers import server_curve

    check_curve_targets(options)
    counts, progress = whole_numbers(options.counts, "--counts"), progress_of(options)
    problem = read_inputs(options)
    allowance = allowance_of(options)
    _trace(
        partial(server_curve, problem, counts, progress=progress, **allowance.options()), options
    )


def budget(options: Namespace) -> None:
    from edgealloc._planning.money import budget_curve

    check_curve_targets(options)
    budgets, progress = amounts_of(options.budgets, "--budgets"), progress_of(options)
    problem = read_priced_inputs(options)
    warn_of_other_currency(options.budgets, "--budgets", model_of(problem))
    limits = allowance_of(options).options()
    _trace(partial(budget_curve, problem, budgets, progress=progress, **limits), options)


def _trace(find: Callable[[], Rows[Any]], options: Namespace) -> None:
    """Deliver the curve, or at the time limit the rows that it has."""

    def deliver(curve: Rows[Any]) -> None:
        output.write_picture(options.plot, curve)
        deliver_rows(formats.curve_record(curve.problem, curve), reports.curve(curve), options)

    try:
        curve = find()
    except TimeLimitError as passed:
        if passed.curve:
            deliver(passed.curve)
        raise
    deliver(curve)
