"""For those who change the core. These tables are not on the page."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

import edgealloc as ea
from edgealloc import _core
from families import ROOMY, TIGHT, Instance, cliffs, make
from measure import Effort, race
from page import Row, Section, figure, shape
from sections.reads import SHAPES, in_reads


def samples(effort: Effort) -> Iterator[tuple[Row, Instance]]:
    for (terminals, m), family in product(SHAPES[::2], ("uniform", "corner")):
        n = effort.terminals(terminals)
        yield [shape(n, m), family], make(family, n, m)


def solve_with(kernel: str, threads: int, instance: Instance) -> None:
    _core.select_kernel(kernel)
    ea.solve(*instance, threads=threads)


def kernels(effort: Effort) -> Iterator[Row]:
    settings = list(product(_core.kernels()[::-1], (1, 2)))
    for label, instance in samples(effort):
        times = race(effort, *(partial(solve_with, *setting, instance) for setting in settings))
        for (kernel, threads), seconds in zip(settings, times, strict=True):
            yield [*label, kernel, str(threads), figure(times[0] / seconds)]


def layouts(effort: Effort) -> Iterator[Row]:
    for label, (access, backbone, capacity) in samples(effort):
        forms = access, np.asfortranarray(access), access.astype(np.float32)
        plain, *others = race(effort, *(partial(ea.solve, a, backbone, capacity) for a in forms))
        yield [*label, *(figure(seconds / plain) for seconds in others)]


def hard_inputs(effort: Effort) -> Iterator[Row]:
    for name, instance in cliffs(effort.terminals(1_000_000), effort.terminals(3000)):
        ea.verify(ea.solve(*instance))
        calls = partial(ea.solve, *instance), partial(ea.solve, *instance, refine="mean")
        access = instance[0]
        yield [name, shape(*access.shape), *(in_reads(effort, call, access) for call in calls)]


def growth(effort: Effort) -> Iterator[Row]:
    for n, family in product(map(effort.terminals, (1_000_000, 10_000_000)), ROOMY + TIGHT):
        calls = (partial(ea.solve, *make(family, size, 11)) for size in (n, n // 10))
        large, small = race(effort, *calls)
        yield [shape(n, 11), family, figure(large / small)]


KERNELS = Section(
    "Kernels and threads",
    "The speed of `solve`, over that of the portable kernel on one thread.",
    ("Shape", "Family", "Kernel", "Threads", "Speed"),
    kernels,
)
LAYOUTS = Section(
    "Layouts",
    "The time of `solve`, over that for float64 in C order.",
    ("Shape", "Family", "Fortran order", "float32"),
    layouts,
)
CLIFFS = Section(
    "Cliffs",
    "Inputs that could defeat a sample, a table of groups or a matching, in reads.",
    ("Input", "Shape", "Optimum", "Least mean"),
    hard_inputs,
)
GROWTH = Section(
    "Tenfold growth",
    "The time of `solve`, over that for a tenth of the terminals.",
    ("Shape", "Family", "Growth"),
    growth,
)
