"""Reproduce Tables I and II of the paper: SCIP, Algorithm 1 and the threshold method, timed."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import edgealloc as ea
from edgealloc._engines.solve import Method
from measure import timed
from page import NOT_MEASURED, Row, duration, over, table

SIZES = (100, 300, 500, 1000)


class PaperTable(NamedTuple):
    title: str
    network: Callable[[int, float, int], ea.Problem]
    # For each load, the paper's seconds at each size: for its integer program, and Algorithm 1.
    paper: dict[float, list[tuple[float, float]]]


TABLES = [
    PaperTable(
        "Table I: COST 239",
        ea.networks.cost239,
        {
            0.91: [(3.98, 0.010), (58.9, 0.045), (75.3, 0.11), (1526.7, 0.41)],
            0.70: [(2.70, 0.010), (7.96, 0.054), (63.1, 0.14), (360.3, 0.50)],
            0.45: [(1.96, 0.028), (4.31, 0.24), (4.78, 0.64), (30.9, 2.79)],
            0.30: [(2.22, 0.53), (2.72, 0.42), (11.0, 1.13), (42.7, 4.93)],
        },
    ),
    PaperTable(
        "Table II: JPN Kanto",
        ea.networks.kanto,
        {
            0.83: [(0.95, 0.008), (2.46, 0.032), (5.72, 0.083), (17.07, 0.34)],
            0.70: [(0.53, 0.012), (1.61, 0.047), (4.47, 0.14), (18.07, 0.52)],
            0.45: [(0.34, 0.016), (1.34, 0.12), (3.77, 0.33), (9.54, 1.45)],
            0.30: [(0.31, 0.029), (1.20, 0.21), (2.58, 0.60), (5.33, 2.65)],
        },
    ),
]

COLUMNS = (
    "Load",
    "Terminals",
    "Delay",
    "SCIP",
    "Algorithm 1",
    "Threshold",
    "Paper's SCIP",
    "Paper's Algorithm 1",
)


def solved(
    problem: ea.Problem, method: Method, rounds: int, limit: float | None = None
) -> tuple[float, str]:
    """The verified optimum, and the least time that it took."""
    solve = partial(ea.solve, problem, method=method, time_limit=limit)
    best, seconds = min((timed(solve) for _ in range(rounds)), key=lambda run: run[1])
    ea.verify(best)
    return best.delay, duration(seconds)


def row(source: PaperTable, load: float, n: int, limit: float, seed: int = 0) -> Row:
    """The cells under COLUMNS. SCIP is stopped after `limit` seconds."""
    problem = source.network(n, load, seed)
    delay, threshold = solved(problem, "threshold", 20)
    other, incremental = solved(problem, "incremental", 5)
    optima, scip = {delay, other}, NOT_MEASURED
    if find_spec("pyscipopt"):
        try:
            other, scip = solved(problem, "ilp", 1, limit)
            optima.add(other)
        except TimeoutError:
            scip = over(limit)
    if len(optima) > 1:
        raise RuntimeError(f"the methods disagree on {problem}: {sorted(optima)}")
    theirs = (f"{seconds:,g} s" for seconds in source.paper[load][SIZES.index(n)])
    return [f"{load:.0%}", f"{n:,}", f"{delay:.4f} ms", scip, incremental, threshold, *theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each SCIP run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--terminals", type=int, nargs="+", choices=SIZES, default=SIZES)
    options = parser.parse_args()
    for source in TABLES:
        rows = []
        for load, n in itertools.product(source.paper, options.terminals):
            print(f"{source.title}, {load=}, {n=}", file=sys.stderr)
            rows.append(row(source, load, n, options.time_limit, options.seed))
        print(f"## {source.title}", table(COLUMNS, rows), sep="\n\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
