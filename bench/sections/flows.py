"""The optimum and the least mean, against flow solvers."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import edgealloc as ea
from families import make
from flow_peers import COST_STEPS, bisect, ortools_flow, ortools_total, pot_total, scipy_flow
from measure import Effort, best_of
from page import Row, Section, duration, shape
from peers import peer_time

SUMMATION = 1e-10  # relative: floats that are added in another order


def max_flow(effort: Effort) -> Iterator[Row]:
    peers = {"scipy.sparse.csgraph": scipy_flow, "ortools.graph.python.max_flow": ortools_flow}
    for family, n, m in (
        ("towns", 1000, 11),
        ("uniform", 1_000_000, 11),
        ("towns", 1_000_000, 11),
        ("corner", 100_000, 200),
    ):
        instance = make(family, effort.terminals(n), m)
        best, seconds = best_of(partial(ea.solve, *instance), effort)
        theirs = (
            peer_time(effort, library, partial(bisect, flow, *instance), best.delay)
            for library, flow in peers.items()
        )
        yield [shape(*instance[0].shape), family, duration(seconds), *theirs]


def min_cost_flow(effort: Effort) -> Iterator[Row]:
    for terminals, m in (100_000, 11), (50_000, 200), (20_000, 1000):
        n = effort.terminals(terminals)
        access, backbone, capacity = instance = make("cities", n, m, load=0.7)
        best, seconds = best_of(partial(ea.solve, *instance, refine="mean"), effort)
        given = access, capacity * (backbone[best.database] <= best.delay), best.delay
        total = float(best.terminal_delays.sum())
        noise, rounding = SUMMATION * total, n * best.delay / COST_STEPS
        ortools, pot = partial(ortools_total, *given), partial(pot_total, *given)
        yield [
            shape(n, m),
            duration(seconds),
            peer_time(
                effort, "ortools.graph.python.min_cost_flow", ortools, total, noise + rounding
            ),
            peer_time(effort, "ot", pot, total, noise),
        ]


MAX_FLOW = Section(
    "Against maximum flow",
    "The optimum at 91% load. The peers bisect the delay, with terminals that reach the same "
    "servers merged.",
    ("Shape", "Family", "edgealloc", "SciPy", "OR-Tools"),
    max_flow,
)
MIN_COST_FLOW = Section(
    "Against minimum-cost flow",
    "The least mean for cities at 70% load. The peers are given the optimal delay and database, "
    "which edgealloc must find.",
    ("Shape", "edgealloc", "OR-Tools", "POT"),
    min_cost_flow,
)
