"""The command `servers`: the curve, or with a target the plan of the fewest servers."""

from __future__ import annotations

from argparse import Namespace

from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._base.numbers import target_delay
from edgealloc._cli import curves, reports
from edgealloc._cli.delivery import best_so_far, check_result_targets, deliver_plan
from edgealloc._cli.goals import is_refining
from edgealloc._cli.inputs import allowance_of, input_paths, progress_of, read_inputs, target_of
from edgealloc._cli.pages import write_page


def servers(options: Namespace) -> None:
    if options.target is None:
        if options.report:
            raise InputError("--report needs --target: a curve has no one plan to show")
        curves.servers(options)
    elif options.counts is None:
        _fewest_servers(options)
    else:
        raise InputError("give --counts or --target, not both")


def _fewest_servers(options: Namespace) -> None:
    from edgealloc._engines.spending import Count
    from edgealloc._planning.spending import Tradeoff

    check_result_targets(options, input_paths(options))
    problem = read_inputs(options)
    target = target_delay(target_of(options, problem))
    allowance = allowance_of(options)
    try:
        tradeoff = Tradeoff(Count(problem), allowance, progress_of(options))
        best = tradeoff.least_for(target, is_refining(options))
    except (TimeLimitError, Interrupted) as stop:
        if (plan := best_so_far(stop)) is not None:
            need = reports.need(plan, target, stop.min_servers == plan.problem.max_servers)
            write_page(options, plan, None, context=need)
            deliver_plan(plan, None, f"{need}\n\n{plan}", options)
        raise
    need = reports.need(best, target, is_least=True)
    write_page(options, best, allowance, context=need)
    deliver_plan(best, None, f"{need}\n\n{best}", options)
