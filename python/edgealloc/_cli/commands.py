"""What each command does. It imports the tools that it alone needs, to spare the others."""

from __future__ import annotations

import time
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from edgealloc import files
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._cli import output, reports
from edgealloc._cli.delivery import (
    best_so_far,
    check_result_targets,
    check_rows_target,
    deliver_plan,
    deliver_rows,
    save,
)
from edgealloc._cli.goals import goal_of, is_refining
from edgealloc._cli.inputs import (
    allowance_of,
    input_paths,
    progress_of,
    read_inputs,
    reading,
    target_of,
    telling,
    whole_numbers,
)
from edgealloc._cli.output import say, working
from edgealloc._cli.pages import check_page, explained, write_page
from edgealloc._model.allocation import without_mean_bound
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.explain import Explanation
from edgealloc._planning.goal import Goal, Outcome, pursue
from edgealloc._proofs.verify import verify as verify_allocation
from edgealloc.files._results import formats
from edgealloc.files._results.writing import RESULT_SUFFIXES


def demo(options: Namespace) -> None:
    from edgealloc import networks

    output.check_picture(options.plot, [])
    check_page(options.report, [])
    problem = getattr(networks, options.network)(options.terminals, options.load, options.seed)
    start = time.perf_counter()
    best = _pursue(problem, Goal(is_refining(options)), Allowance(), None).plan
    seconds = time.perf_counter() - start
    verify_allocation(best)
    output.write_picture(options.plot, best)
    write_page(options, best, Allowance())
    say(reports.demo(best, seconds))


def solve(options: Namespace) -> None:
    check_result_targets(options, input_paths(options))
    problem = read_inputs(options)
    goal, allowance = goal_of(options, problem), allowance_of(options)

    def deliver(outcome: Outcome, why: Explanation | None = None) -> None:
        write_page(options, outcome.plan, why, optimum=outcome.optimum)
        deliver_plan(outcome.plan, why, reports.allocation(outcome, goal, why), options)

    try:
        outcome = _pursue(problem, goal, allowance, progress_of(options))
    except (TimeLimitError, Interrupted) as stop:
        if (plan := best_so_far(stop)) is not None:
            deliver(Outcome(plan))
        raise
    try:
        why = explained(outcome.plan, allowance)
    except KeyboardInterrupt:
        if model_of(problem).has_limits:  # the plan may have taken a long search
            deliver(outcome)
        raise
    deliver(outcome, why)


def failover(options: Namespace) -> None:
    from edgealloc._planning.failover import failover as lose_each_server

    check_rows_target(options)
    check_page(options.report, input_paths(options))
    problem = read_inputs(options)
    goal, allowance = goal_of(options, problem), allowance_of(options)
    try:
        best, optimum = _pursue(problem, goal, allowance, progress_of(options))
    except (TimeLimitError, Interrupted) as stop:
        if (plan := best_so_far(stop)) is not None:
            write_page(options, plan, None)
        raise
    losses = lose_each_server(best, **allowance.options())
    write_page(options, best, allowance, losses, optimum=optimum)
    deliver_rows(formats.failover_record(best, losses), reports.failover(best, losses), options)


def capacity(options: Namespace) -> None:
    from edgealloc._planning.capacity import capacity_curve, required_capacity

    check_rows_target(options)
    output.check_picture(options.plot, input_paths(options))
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


def rebalance(options: Namespace) -> None:
    from edgealloc._planning.rebalance import rebalanced
    from edgealloc.files._results.changes import Changes
    from edgealloc.files._results.current import read_current

    if options.survive:
        raise InputError(
            "rebalance cannot keep a plan surviving; leave out --survive, or solve again with it"
        )
    if _is_result(options.file):
        options.current, options.file = options.file, options.current
    check_result_targets(options, [options.current, *input_paths(options)])
    problem = read_inputs(options)
    target = None if options.target is None else target_of(options, problem)
    allowance = allowance_of(options)
    with working("Reading"), telling(options):
        current = read_current(options.current, problem, allowance, options.encoding)
    with working("Rebalancing"):
        changes = Changes(current, rebalanced(problem, current.deployment, target, allowance))
    save(changes.allocation, None, options)
    write_page(options, changes.allocation, allowance, context=reports.moves(changes))
    say(formats.as_json(changes.record()) if options.json else reports.rebalancing(changes))


def verify(options: Namespace) -> None:
    from edgealloc.files._results.claims import optimum_beside

    if _is_result(options.file):
        options.result, options.file = options.file, options.result
    check_page(options.report, [options.result, *input_paths(options)])
    problem = read_inputs(options)
    allowance = allowance_of(options)
    with working("Verifying"):
        checked = files.read_result(
            options.result,
            problem,
            threads=options.threads,
            time_limit=options.time_limit,
            encoding=options.encoding,
        )
        optimum = optimum_beside(checked, allowance)
    write_page(options, without_mean_bound(checked), allowance, optimum=optimum)
    if options.json:
        say(formats.as_json(formats.verdict_record(checked, optimum)))
    else:
        say(reports.verdict(checked, optimum))


def inspect(options: Namespace) -> None:
    from edgealloc.files import _inspection
    from edgealloc.files._choices import Choices, Settings

    given = reading(options)
    settings = Settings(Choices(given.pop("columns"), given.pop("sheet")), **given)
    with working("Reading"):
        found = _inspection.inspect(options.file, settings)
    say(reports.inspection(found))


def _pursue(problem: Problem, goal: Goal, allowance: Allowance, progress: bool | None) -> Outcome:
    # With such limits, the search shows its bounds where the spinner would be.
    with nullcontext() if model_of(problem).has_limits else working("Solving"):
        return pursue(problem, goal, allowance, progress)


def _is_result(path: Path | None) -> bool:
    """Whether this operand is one, and so stands where the problem should."""
    return path is not None and path.suffix.lower() in (*RESULT_SUFFIXES, ".tsv", ".xlsx")
