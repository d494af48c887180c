"""The commands that start from a problem. Each imports the tools that it alone needs."""

from __future__ import annotations

import time
from argparse import Namespace
from contextlib import nullcontext

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._cli import output, reports
from edgealloc._cli.delivery import (
    best_so_far,
    check_curve_targets,
    check_result_targets,
    check_rows_target,
    deliver_rows,
    in_haste,
    save,
    show_plan,
)
from edgealloc._cli.goals import goal_of, has_default_goal, is_refining
from edgealloc._cli.inputs import (
    allowance_of,
    input_paths,
    progress_of,
    read_inputs,
    reading,
    target_of,
    whole_numbers,
)
from edgealloc._cli.output import say, working
from edgealloc._cli.pages import check_page, explained, explained_for_page, write_page
from edgealloc._cli.saved import review_saved, sort_operands
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.explain import Explanation
from edgealloc._planning.goal import Goal, Outcome, pursue
from edgealloc._planning.review import Review
from edgealloc._proofs.verify import verify as verify_allocation
from edgealloc.files._results import formats


def demo(options: Namespace) -> None:
    from edgealloc import networks

    output.check_picture(options.plot, [])
    check_page(options, [])
    problem = getattr(networks, options.network)(options.terminals, options.load, options.seed)
    start = time.perf_counter()
    best = _pursue(problem, Goal(is_refining(options)), Allowance(), None).plan
    seconds = time.perf_counter() - start
    verify_allocation(best)
    output.write_picture(options.plot, best)
    review = Review(best, Allowance())
    write_page(options, review, explained_for_page(options, review))
    say(reports.demo(best, seconds))


def solve(options: Namespace) -> None:
    check_result_targets(options, input_paths(options))
    problem = read_inputs(options)
    goal, allowance = goal_of(options, problem), allowance_of(options)

    def deliver(review: Review, why: Explanation | None = None) -> None:
        save(review.plan, options, why)
        write_page(options, review, why)
        text = reports.allocation(Outcome(review.plan, review.optimum), goal, why)
        show_plan(review, why, text, options)

    try:
        plan, optimum = _pursue(problem, goal, allowance, progress_of(options))
    except (TimeLimitError, Interrupted) as stop:
        if (best := best_so_far(stop)) is not None:
            deliver(in_haste(best))
        raise
    review = Review(plan, allowance, optimum)
    try:
        why = explained(review)
    except KeyboardInterrupt:
        if model_of(problem).has_limits:  # the plan may have taken a long search
            deliver(in_haste(plan, optimum))
        raise
    deliver(review, why)


def failover(options: Namespace) -> None:
    from edgealloc._planning.failover import failover as lose_each_server

    if input_paths(options) or str(options.plan).lower().endswith("json"):
        sort_operands(options)
    else:  # a lone operand is the problem
        options.plan, options.file = None, options.plan
    saved = [] if options.plan is None else [options.plan]
    check_rows_target(options, *saved)
    check_page(options, [*saved, *input_paths(options)])
    if not saved:
        review = _solved_for_failover(options)
    elif has_default_goal(options):
        review = review_saved(options)
    else:
        raise InputError(
            f"{options.plan} is judged as it is; leave out --method, --refine, --within and --gap"
        )
    plan = review.plan
    losses = lose_each_server(plan, **review.allowance.options())
    write_page(options, review, explained_for_page(options, review), losses=losses)
    deliver_rows(formats.failover_record(plan, losses), reports.failover(plan, losses), options)


def capacity(options: Namespace) -> None:
    from edgealloc._planning.capacity import capacity_curve, required_capacity

    check_curve_targets(options)
    wanted = whole_numbers(options.capacities, "--capacities")
    problem = read_inputs(options, needs_capacity=False)
    allowance = allowance_of(options)
    target = required = None
    if options.target is not None:
        target = target_of(options, problem)
        required = required_capacity(problem, target, **allowance.options())
        wanted = [*(wanted or []), required]
    curve = capacity_curve(problem, wanted, **allowance.options())
    output.write_picture(options.plot, curve)
    text = reports.capacity(problem, curve, target, required)
    deliver_rows(formats.curve_record(problem, curve, required_capacity=required), text, options)


def inspect(options: Namespace) -> None:
    from edgealloc.files import _inspection
    from edgealloc.files._choices import Choices, Settings

    given = reading(options)
    settings = Settings(Choices(given.pop("columns"), given.pop("sheet")), **given)
    with working("Reading"):
        found = _inspection.inspect(options.file, settings)
    say(reports.inspection(found))


def _solved_for_failover(options: Namespace) -> Review:
    problem = read_inputs(options)
    goal, allowance = goal_of(options, problem), allowance_of(options)
    try:
        plan, optimum = _pursue(problem, goal, allowance, progress_of(options))
    except (TimeLimitError, Interrupted) as stop:
        if (best := best_so_far(stop)) is not None:
            write_page(options, in_haste(best), why=None)
        raise
    return Review(plan, allowance, optimum)


def _pursue(problem: Problem, goal: Goal, allowance: Allowance, progress: bool | None) -> Outcome:
    # With such limits, the search shows its bounds where the spinner would be.
    with nullcontext() if model_of(problem).has_limits else working("Solving"):
        return pursue(problem, goal, allowance, progress)
