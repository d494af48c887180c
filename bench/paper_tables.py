"""Reproduce Tables I and II of the paper: SCIP, Algorithm 1 and the threshold method, timed."""

from __future__ import annotations

import argparse
import itertools
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import edgealloc as ea
from edgealloc._engines.solve import Method

SIZES = (100, 300, 500, 1000)


class Table(NamedTuple):
    title: str
    network: Callable[[int, float, int], ea.Problem]
    # For each load, the paper's seconds at each size: for its integer program, and Algorithm 1.
    paper: dict[float, list[tuple[float, float]]]


TABLES = [
    Table(
        "Table I: COST 239",
        ea.networks.cost239,
        {
            0.91: [(3.98, 0.010), (58.9, 0.045), (75.3, 0.11), (1526.7, 0.41)],
            0.70: [(2.70, 0.010), (7.96, 0.054), (63.1, 0.14), (360.3, 0.50)],
            0.45: [(1.96, 0.028), (4.31, 0.24), (4.78, 0.64), (30.9, 2.79)],
            0.30: [(2.22, 0.53), (2.72, 0.42), (11.0, 1.13), (42.7, 4.93)],
        },
    ),
    Table(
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

HEADER = """\
| Load | Terminals | Delay, ms | SCIP, s | Algorithm 1, ms | Threshold, ms \
| Paper's SCIP, s | Paper's Algorithm 1, ms |
|---:|---:|---:|---:|---:|---:|---:|---:|"""


def timed(
    problem: ea.Problem, method: Method, rounds: int, limit: float | None = None
) -> tuple[float, float]:
    """The verified optimum, and the least seconds that it took."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        best = ea.solve(problem, method=method, time_limit=limit)
        seconds.append(time.perf_counter() - start)
    ea.verify(best)
    return best.delay, min(seconds)


def measure(problem: ea.Problem, limit: float) -> list[str]:
    delay, threshold = timed(problem, "threshold", 20)
    other, incremental = timed(problem, "incremental", 5)
    optima = {delay, other}
    try:
        other, seconds = timed(problem, "ilp", 1, limit)
        optima.add(other)
        scip = f"{seconds:.2f}"
    except TimeoutError:
        scip = f"stopped at {limit:g}"
    if len(optima) > 1:
        sys.exit(f"the methods disagree on {problem}: {sorted(optima)}")
    return [f"{delay:.4f}", scip, f"{1000 * incremental:.2f}", f"{1000 * threshold:.3f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each SCIP run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--terminals", type=int, nargs="+", choices=SIZES, default=SIZES)
    options = parser.parse_args()
    total = sum(len(table.paper) for table in TABLES) * len(options.terminals)
    started = itertools.count(1)
    for table in TABLES:
        lines = [f"### {table.title}\n", HEADER]
        for load, n in itertools.product(table.paper, options.terminals):
            print(f"{next(started)} of {total}: {table.title}, {load=}, {n=}", file=sys.stderr)
            ours = measure(table.network(n, load, options.seed), options.time_limit)
            ilp, proposed = table.paper[load][SIZES.index(n)]
            cells = [f"{load:.2f}", f"{n:,}", *ours, f"{ilp:g}", f"{1000 * proposed:,.0f}"]
            lines.append(f"| {' | '.join(cells)} |")
        print(*lines, "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
