"""The command `coverage`: the plan that serves the most within a delay."""

from __future__ import annotations

from argparse import Namespace

from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._base.numbers import target_delay
from edgealloc._cli import reports
from edgealloc._cli.delivery import check_result_targets, in_haste, save, tell_to_verify
from edgealloc._cli.inputs import allowance_of, input_paths, progress_of, read_inputs, target_of
from edgealloc._cli.output import say
from edgealloc._cli.pages import write_page
from edgealloc._model.allocation import Allocation
from edgealloc._planning.review import Review
from edgealloc.files._results import formats


def coverage(options: Namespace) -> None:
    from edgealloc._planning.coverage import serving_most

    if options.target is None:
        raise InputError("--target is missing: give the delay to serve within, as in --target 5ms")
    check_result_targets(options, input_paths(options))
    problem = read_inputs(options)
    target = target_delay(target_of(options, problem))

    allowance = allowance_of(options)

    def deliver(plan: Allocation, is_most: bool) -> None:
        answer = reports.reach(plan, target, is_most)
        review = Review(plan, allowance) if is_most else in_haste(plan)
        save(plan, options)
        write_page(options, review, why=None, context=answer)
        record = formats.coverage_record(plan, is_most) if options.json else None
        say(f"{answer}\n\n{plan}" if record is None else formats.as_json(record))
        if plan.problem.outliers:
            tell_to_verify(options, f"--outliers {plan.problem.outliers}")

    try:
        best = serving_most(problem, target, allowance, progress_of(options))
    except (TimeLimitError, Interrupted) as stop:
        if stop.best is not None:
            deliver(stop.best, is_most=False)
        raise
    deliver(best, is_most=True)
