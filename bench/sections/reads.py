"""Solving and planning on fixed servers, against one pass of NumPy over the delays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from math import ceil
from typing import Literal, TypeAlias

import numpy as np

import edgealloc as ea
from families import ROOMY, TIGHT, Array, make
from measure import Effort, apart, race, working_bytes
from page import Row, Section, duration, figure, megabytes, shape

Refine: TypeAlias = Literal["mean"] | None

SHAPES = (1_000_000, 11), (1_000_000, 50), (100_000, 200), (100_000, 1000)
CLUSTERED = "cities", "towns"


def in_reads(effort: Effort, call: Callable[[], object], delays: Array) -> str:
    seconds, read = race(effort, call, delays.max)
    return figure(seconds / read)


def solver(
    family: str, n: int, m: int, load: float, refine: Refine
) -> tuple[Callable[[], ea.Allocation], Array]:
    """A call that solves an instance, and the delays that it reads."""
    instance = make(family, n, m, load)
    return partial(ea.solve, *instance, refine=refine), instance[0]


def memory(family: str, n: int, m: int, load: float, refine: Refine) -> str:
    """Needs a fresh process, in which no freed memory waits to be used again."""
    return megabytes(working_bytes(solver(family, n, m, load, refine)[0]))


def solves(families: Sequence[str], load: float, refine: Refine, effort: Effort) -> Iterator[Row]:
    for terminals, m in SHAPES:
        n = effort.terminals(terminals)
        row = [shape(n, m)]
        for family in families:
            solve, access = solver(family, n, m, load, refine)
            ea.verify(solve())
            seconds, read = race(effort, solve, access.max)
            row.append(figure(seconds / read))
        yield [*row, duration(seconds), apart(memory, families[-1], n, m, load, refine)]


def questions(effort: Effort) -> Iterator[Row]:
    for (terminals, m), family in product([(1_000_000, 11), (100_000, 50)], CLUSTERED):
        n = effort.terminals(terminals)
        access, backbone, capacity = make(family, n, m, load=0.7)
        best = ea.solve(access, backbone, capacity, refine="mean")
        left = np.where(np.arange(m) == best.load.argmax(), 0, capacity)
        surviving = best.problem.replace(capacity=ceil(n / 0.7 / m), databases=2, survive=True)
        calls: list[Callable[[], object]] = [
            partial(ea.verify, best),
            partial(ea.failover, best),
            partial(ea.capacity_curve, best.problem),
            partial(ea.rebalance, best.problem.replace(capacity=left), best),
            partial(ea.solve, surviving, time_limit=effort.limit),
        ]
        yield [shape(n, m), family, *(in_reads(effort, call, access) for call in calls)]


OPTIMUM = Section(
    "The optimum",
    "`solve` at 91% load, in reads. The last two columns are for the rightmost family: "
    "its time, and its peak memory beyond the input and the result.",
    ("Shape", *ROOMY, *TIGHT, "Time", "Memory"),
    partial(solves, ROOMY + TIGHT, 0.91, None),
)
MEAN = Section(
    "The least mean",
    'The same for `solve(refine="mean")`, which also minimises the mean delay, at 70% load.',
    ("Shape", "uniform", *CLUSTERED, "Time", "Memory"),
    partial(solves, ("uniform", *CLUSTERED), 0.7, "mean"),
)
QUESTIONS = Section(
    "Verifying and planning",
    "Each question's time in reads, at 70% load. `failover` loses every server in turn, "
    "`rebalance` follows the loss of the fullest, "
    "and `survive` is a solve with two databases and equal capacities.",
    ("Shape", "Family", "`verify`", "`failover`", "`capacity_curve`", "`rebalance`", "`survive`"),
    questions,
)
