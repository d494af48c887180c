"""The commands that start from a saved plan: `show`, `verify` and `rebalance`."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgealloc._base.digits import exact
from edgealloc._base.errors import InputError
from edgealloc._base.wording import counted
from edgealloc._cli import reports
from edgealloc._cli.delivery import check_result_targets, save, show_plan
from edgealloc._cli.inputs import allowance_of, input_paths, read_inputs, target_of, telling
from edgealloc._cli.output import say, working
from edgealloc._cli.pages import check_page, explained, explained_for_page, write_page
from edgealloc._model.allocation import without_mean_bound
from edgealloc._model.options import OPTIONS
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.review import Review
from edgealloc._tables.doubts import warn
from edgealloc.files._results import formats
from edgealloc.files._results.writing import RESULT_SUFFIXES

if TYPE_CHECKING:
    from edgealloc.files._results.saved_file import SavedFile


def show(options: Namespace) -> None:
    sort_operands(options)
    check_result_targets(options, [options.plan, *input_paths(options)])
    review = review_saved(options)
    why = explained(review)
    save(review.plan, options, why)
    write_page(options, review, why)
    show_plan(review, why, reports.saved(review.plan, why, review.optimum), options)


def verify(options: Namespace) -> None:
    from edgealloc.files._results.claims import optimum_beside
    from edgealloc.files._results.reading import read_saved

    sort_operands(options)
    check_page(options, [options.plan, *input_paths(options)])
    problem = read_inputs(options)
    file, allowance = _plan_file(options), allowance_of(options)
    with working("Verifying"):
        with suppress(InputError):  # the check that follows names the file's faults
            if lifted := _lifted(file, options, problem):
                warn(f"{options.plan} was made with {lifted}; give verify the same")
        checked = read_saved(file, problem, allowance)
        optimum = optimum_beside(checked, allowance)
    review = Review(without_mean_bound(checked), allowance, optimum)
    write_page(options, review, explained_for_page(options, review))
    if options.json:
        say(formats.as_json(formats.verdict_record(checked, optimum)))
    else:
        say(reports.verdict(checked, optimum))


def rebalance(options: Namespace) -> None:
    from edgealloc._planning.rebalance import rebalanced
    from edgealloc.files._results.changes import Changes
    from edgealloc.files._results.current import read_current

    if options.survive:
        raise InputError(
            "rebalance cannot keep a plan surviving; leave out --survive, or solve again with it"
        )
    sort_operands(options)
    check_result_targets(options, [options.plan, *input_paths(options)])
    file = _plan_file(options)
    problem = read_inputs(options)
    if lifted := _lifted(file, options, problem):
        warn(f"{options.plan} was made with {lifted}, which the new plan does not keep to")
    target = None if options.target is None else target_of(options, problem)
    allowance = allowance_of(options)
    with working("Reading"), telling(options):
        current = read_current(file, problem, allowance, options.load)
    with working("Rebalancing"):
        changes = Changes(current, rebalanced(problem, current.deployment, target, allowance))
    save(changes.allocation, options)
    review, before = Review(changes.allocation, allowance), current.as_before(problem)
    write_page(options, review, explained_for_page(options, review), before=before)
    say(formats.as_json(changes.record()) if options.json else reports.rebalancing(changes))


def sort_operands(options: Namespace) -> None:
    """The plan and the problem's file may come in either order."""
    if _is_plan(options.file):
        options.plan, options.file = options.file, options.plan
    if not input_paths(options):
        raise InputError(
            f"{options.plan} holds no delays; give the inputs that it was made from, "
            "such as --terminals and --servers"
        )


def _is_plan(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (*RESULT_SUFFIXES, ".tsv", ".xlsx")


def _plan_file(options: Namespace) -> SavedFile:
    from edgealloc.files._results.saved_file import SavedFile

    return SavedFile(options.plan, options.encoding)


def _inherit_limits(file: SavedFile, options: Namespace) -> None:
    """From the plan's file, where the command does not give them."""
    if limits := _limits_not_given(file, options):
        for name, value in limits.items():
            setattr(options, name, value)
        if not options.quiet:
            say(f"{options.plan}: made with {_as_flags(limits)}", error=True)


def _limits_not_given(file: SavedFile, options: Namespace) -> dict[str, Any]:
    """In the form that the parser gives them."""
    from edgealloc.files._results.stated import stated_options

    return {
        name: exact(value) if OPTIONS[name].flag.takes == "amount" else value
        for name, value in stated_options(file).items()
        if getattr(options, name) is None
    }


def _lifted(file: SavedFile, options: Namespace, problem: Problem) -> str:
    """The plan's options that neither the command nor the problem's own file gives."""
    lifted = {}
    for name, value in _limits_not_given(file, options).items():
        saved = OPTIONS[name].saved
        if saved is not None and saved.value(model_of(problem)) == saved.if_absent:
            lifted[name] = value
    return _as_flags(lifted)


def _as_flags(limits: dict[str, Any]) -> str:
    """As they can be typed."""
    import shlex

    words = []
    for name, value in limits.items():
        flag = OPTIONS[name].flag.spelling
        if value is True:
            words.append(flag)
        else:
            for each in value if isinstance(value, list) else [value]:
                words += flag, str(each)
    return shlex.join(words)


def review_saved(options: Namespace) -> Review:
    """Of the plan in the file, with a proof if it is optimal."""
    from edgealloc.files._results.claims import beside_the_optimum
    from edgealloc.files._results.reading import read_saved

    file = _plan_file(options)
    _inherit_limits(file, options)
    problem = read_inputs(options)
    allowance = allowance_of(options)
    with working("Verifying"):
        plan = read_saved(file, problem, allowance)
        model, idle = model_of(problem), len(plan.load) - len(plan.open_servers)
        tells_limits = plan.certificate is not None or plan.mean_bound is not None
        if idle and not (tells_limits or model.chooses_servers):
            warn(
                f"{options.plan} leaves {counted(idle, 'server')} empty, which count as running; "
                "if the plan chose its servers, give its --max-servers or --budget"
            )
        try:
            plan, optimum = beside_the_optimum(plan, allowance)
        except TimeoutError:
            optimum = None
    return Review(plan, allowance, optimum)
