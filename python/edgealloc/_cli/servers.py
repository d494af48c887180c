"""The command `servers`: the curve, or with a target the plan of the fewest servers."""

from __future__ import annotations

from argparse import Namespace

from edgealloc._base.errors import InputError
from edgealloc._cli import output, reports
from edgealloc._cli.delivery import (
    check_result_targets,
    check_rows_target,
    deliver_plan,
    deliver_rows,
    unproven,
)
from edgealloc._cli.inputs import (
    budget_of,
    input_paths,
    progress_of,
    read_inputs,
    refine_of,
    target_of,
    whole_numbers,
)
from edgealloc._cli.pages import write_page
from edgealloc._model.allocation import Allocation
from edgealloc.files._results import formats


def servers(options: Namespace) -> None:
    if options.target is None:
        if options.report:
            raise InputError("--report needs --target: a curve has no one plan to show")
        _server_curve(options)
    elif options.counts is None:
        _fewest_servers(options)
    else:
        raise InputError("give --counts or --target, not both")


def _server_curve(options: Namespace) -> None:
    from edgealloc._planning.servers import ServerCurve, server_curve

    def deliver(curve: ServerCurve) -> None:
        output.write_picture(options.plot, curve)
        deliver_rows(formats.curve_record(problem, curve), reports.servers(problem, curve), options)

    check_rows_target(options)
    output.check_picture(options.plot, input_paths(options))
    counts = whole_numbers(options.counts, "--counts")
    problem = read_inputs(options)
    budget = budget_of(options)
    try:
        curve = server_curve(problem, counts, progress=progress_of(options), **budget.options())
    except TimeoutError as passed:
        if proven := getattr(passed, "curve", None):
            deliver(proven)
        raise
    deliver(curve)


def _fewest_servers(options: Namespace) -> None:
    from edgealloc._planning.servers import fewest_servers

    def deliver(plan: Allocation, is_least: bool) -> None:
        write_page(options, plan, budget, context=reports.need(plan, target, is_least))
        deliver_plan(plan, None, reports.fewest(plan, target, bool(refine), is_least), options)

    check_result_targets(options, input_paths(options))
    problem, refine = read_inputs(options), refine_of(options)
    target = target_of(options, problem)
    budget = budget_of(options)
    try:
        best = fewest_servers(
            problem, target, refine=refine, progress=progress_of(options), **budget.options()
        )
    except TimeoutError as passed:
        if (plan := unproven(passed)) is not None:
            deliver(plan, vars(passed)["min_servers"] == plan.problem.max_servers)
        raise
    deliver(best, True)
