"""Handing over a result, to files and to stdout, in the forms that the options ask for."""

from __future__ import annotations

import dataclasses
from argparse import Namespace
from pathlib import Path
from typing import Any

from edgealloc import files
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._cli import output
from edgealloc._cli.inputs import has_coordinates, input_paths
from edgealloc._cli.output import say, working
from edgealloc._cli.pages import check_page
from edgealloc._model.allocation import Allocation, lower_bound_of
from edgealloc._planning.explain import Explanation
from edgealloc._planning.review import Review
from edgealloc._views.remote import in_a_line
from edgealloc.files._results import formats
from edgealloc.files._results.build_list import BUILD_LIST_SUFFIXES
from edgealloc.files._results.writing import RESULT_SUFFIXES, ROWS_SUFFIXES, write_rows


def check_result_targets(options: Namespace, inputs: list[Path]) -> None:
    for flag, path, suffixes in (
        ("--out", options.out, RESULT_SUFFIXES),
        ("--build-list", options.build_list, BUILD_LIST_SUFFIXES),
    ):
        output.check_target(path, flag, suffixes, inputs)
        if path and path.suffix.lower() == ".geojson" and not has_coordinates(options):
            raise InputError(
                f"{flag} {path}: GeoJSON needs coordinates, and these inputs have none"
            )
    if options.out and options.build_list and options.out.resolve() == options.build_list.resolve():
        raise InputError(f"--out and --build-list are both {options.out}; give each its own file")
    output.check_picture(options.plot, inputs)
    check_page(options, inputs)


def check_rows_target(options: Namespace, *other_inputs: Path) -> None:
    output.check_target(options.out, "--out", ROWS_SUFFIXES, [*input_paths(options), *other_inputs])


def check_curve_targets(options: Namespace) -> None:
    check_rows_target(options)
    output.check_picture(options.plot, input_paths(options))


def in_haste(plan: Allocation, optimum: float | None = None) -> Review:
    """Of a plan whose search was stopped. It starts no other."""
    return Review(plan, Allowance(time_limit=0), optimum)


def save(plan: Allocation, options: Namespace, why: Explanation | None = None) -> None:
    """All files but the page, which may take long and so comes after them."""
    with working("Writing"):
        if options.out:
            files.write_result(plan, options.out, explanation=why)
        if options.build_list:
            files.write_build_list(plan, options.build_list)
    output.write_picture(options.plot, plan)


def show_plan(review: Review, why: Explanation | None, text: str, options: Namespace) -> None:
    if options.json:
        say(formats.as_json(formats.allocation_record(review.plan, why)))
        return
    say(text)  # before the search that follows, which may be long
    with working("Explaining"):
        remote = review.remote
    if remote is not None:
        say(f"\n{in_a_line(review.plan, remote)}")


def tell_to_verify(options: Namespace, limit: str) -> None:
    """For a plan whose problem has a limit that the command found, and was not given."""
    if options.out and not options.quiet:
        say(f"{options.out}: to verify it, give the same inputs and {limit}", error=True)


def deliver_rows(record: dict[str, Any], text: str, options: Namespace) -> None:
    if options.out:
        write_rows(record, options.out)
    say(formats.as_json(record) if options.json else text)


def best_so_far(stop: TimeLimitError | Interrupted) -> Allocation | None:
    """The plan of a search that was cut short, marked if that was still the one for the delay."""
    best: Allocation | None = stop.best
    if best is None or best.mean_bound is not None or lower_bound_of(best) is not None:
        return best
    # It meets its bound. Programs still expect the mark beside the exit status.
    return dataclasses.replace(best, certificate=None, _lower_bound=best.delay)
