"""Measure every figure of the manual, and write its page. About ten minutes, on Linux."""

from __future__ import annotations

import argparse
import sys
import time
import traceback
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

import machine
from measure import Effort, apart, timed
from page import Row, Section, UnavailableError, page
from sections import command, flows, national, paper, reads, scale, siting, tuning

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/reference/performance.md"
QUICK_PAGE = ROOT / "build/quick-performance.md"

ON_THE_PAGE = {
    "optimum": reads.OPTIMUM,
    "mean": reads.MEAN,
    "questions": reads.QUESTIONS,
    "max-flow": flows.MAX_FLOW,
    "min-cost-flow": flows.MIN_COST_FLOW,
    "graphs": siting.GRAPHS,
    "covering": siting.COVERING,
    "candidates": siting.CANDIDATES,
    "national": national.PLANS,
    "command": command.COMMAND,
    "scale": scale.WITHOUT_A_MATRIX,
    "dask": scale.DASK,
    "paper": paper.PAPER,
}
SECTIONS = ON_THE_PAGE | {
    "kernels": tuning.KERNELS,
    "layouts": tuning.LAYOUTS,
    "cliffs": tuning.CLIFFS,
    "growth": tuning.GROWTH,
}


class Outcome(NamedTuple):
    markdown: str
    failed: bool


def fill(section: Section, effort: Effort) -> Outcome:
    """Measure a section. If it raises, the rows before that are kept."""
    rows: list[Row] = []
    gap, failed = None, False
    try:
        for row in section.rows(effort):
            print("   ", " | ".join(row), file=sys.stderr)
            rows.append(row)
    except UnavailableError as error:
        gap = str(error)
        print("    not measured:", gap, file=sys.stderr)
    except Exception as error:
        traceback.print_exc()
        gap, failed = f"the benchmark failed with `{type(error).__name__}`", True
    return Outcome(section.markdown(rows, gap), failed)


def fill_apart(section: Section, effort: Effort) -> Outcome:
    """The same in a fresh process, so that even a crash spares the other sections."""
    try:
        return apart(fill, section, effort)
    except BrokenProcessPool:
        return Outcome(section.markdown([], "the benchmark's process died"), failed=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=SECTIONS,
        metavar="SECTION",
        help=f"print these and write no page: {', '.join(ON_THE_PAGE)}; "
        f"or, for developers, {', '.join(name for name in SECTIONS if name not in ON_THE_PAGE)}",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help=f"try the benchmarks on tiny sizes; the page goes to {QUICK_PAGE.relative_to(ROOT)}",
    )
    options = parser.parse_args()
    effort, names = Effort(options.quick), options.only or list(ON_THE_PAGE)
    description, start = machine.describe(), time.perf_counter()
    outcomes = {}
    for count, name in enumerate(names, 1):
        print(f"{count} of {len(names)}: {name}", file=sys.stderr)
        outcomes[name], seconds = timed(fill_apart, SECTIONS[name], effort)
        print(f"    {name} took {seconds:.0f} s", file=sys.stderr)
    texts = [outcome.markdown for outcome in outcomes.values()]
    if options.only:
        print(*texts, sep="\n\n")
    else:
        path = QUICK_PAGE if effort.quick else PAGE
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page(description, effort, texts), encoding="utf-8")
        print(f"Wrote {path} after {time.perf_counter() - start:.0f} s", file=sys.stderr)
    if failed := [name for name, outcome in outcomes.items() if outcome.failed]:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
