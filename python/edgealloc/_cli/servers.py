"""The command `servers`: the curve, or with a target the plan of the fewest servers."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._base.units import parse_delay
from edgealloc._cli import output, reports
from edgealloc._cli.delivery import check_result_targets, deliver_plan, deliver_rows, unproven
from edgealloc._cli.inputs import input_paths, read_inputs, whole_numbers
from edgealloc._cli.pages import write_page
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import model_of
from edgealloc.files._results import formats
from edgealloc.files._results.writing import ROWS_SUFFIXES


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
        deliver_rows(formats.curve_record(curve), reports.servers(curve), options)

    output.check_target(options.out, "--out", ROWS_SUFFIXES, input_paths(options))
    output.check_picture(options.plot, input_paths(options))
    counts = None if options.counts is None else whole_numbers(options.counts, "--counts")
    problem = read_inputs(options)
    budget = Budget(options.threads, options.time_limit)
    try:
        curve = server_curve(problem, counts, **_searching(options, budget))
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
    problem, refine = read_inputs(options), None if options.refine == "none" else options.refine
    target = parse_delay(options.target, model_of(problem).unit, "--target")
    budget = Budget(options.threads, options.time_limit)
    try:
        best = fewest_servers(problem, target, refine=refine, **_searching(options, budget))
    except TimeoutError as passed:
        if (plan := unproven(passed)) is not None:
            deliver(plan, vars(passed)["min_servers"] == plan.problem.max_servers)
        raise
    deliver(best, True)


def _searching(options: Namespace, budget: Budget) -> dict[str, Any]:
    return budget.options() | {"progress": False if options.quiet else None}
