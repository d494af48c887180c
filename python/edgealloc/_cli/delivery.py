"""Handing over a result, to files and to stdout, in the forms that the options ask for."""

from __future__ import annotations

import dataclasses
from argparse import Namespace
from pathlib import Path
from typing import Any

from edgealloc import files
from edgealloc._base.errors import InputError, Interrupted, TimeLimitError
from edgealloc._cli import output
from edgealloc._cli.inputs import has_coordinates, input_paths
from edgealloc._cli.output import say, working
from edgealloc._cli.pages import check_page
from edgealloc._model.allocation import Allocation, lower_bound_of
from edgealloc._planning.explain import Explanation
from edgealloc.files._results import formats
from edgealloc.files._results.writing import RESULT_SUFFIXES, ROWS_SUFFIXES, write_rows


def check_result_targets(options: Namespace, inputs: list[Path]) -> None:
    out = options.out
    output.check_target(out, "--out", RESULT_SUFFIXES, inputs)
    output.check_picture(options.plot, inputs)
    check_page(options.report, inputs)
    if out and out.suffix.lower() == ".geojson" and not has_coordinates(options):
        raise InputError(f"--out {out}: GeoJSON needs coordinates, and these inputs have none")


def check_rows_target(options: Namespace) -> None:
    output.check_target(options.out, "--out", ROWS_SUFFIXES, input_paths(options))


def save(allocation: Allocation, why: Explanation | None, options: Namespace) -> None:
    output.write_picture(options.plot, allocation)
    if options.out:
        with working("Writing"):
            files.write_result(allocation, options.out, explanation=why)


def deliver_plan(plan: Allocation, why: Explanation | None, text: str, options: Namespace) -> None:
    save(plan, why, options)
    say(formats.as_json(formats.allocation_record(plan, why)) if options.json else text)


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
