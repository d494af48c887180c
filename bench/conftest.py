import time
from functools import partial

import pytest

from edgealloc import _core
from measure import timed

FIGURES = []


@pytest.fixture
def record(request, benchmark):
    """Keeps figures for the summary and for --benchmark-json."""

    def record(**figures):
        benchmark.extra_info.update(figures)
        FIGURES.append((request.node.name.removeprefix("test_"), figures))

    return record


@pytest.fixture
def race(benchmark):
    """Times a call in turn with others, and returns the least seconds of each."""

    def race(call, *rivals):
        times = [[] for _ in rivals]

        def run_rivals():
            for rival, seconds in zip(rivals, times, strict=True):
                seconds.append(timed(rival)[1])

        start = time.perf_counter()
        call(), run_rivals()
        rounds = min(max(int(2 / (time.perf_counter() - start)), 3), 50)
        benchmark.pedantic(call, setup=run_rivals, rounds=rounds)
        return benchmark.stats["min"], *map(min, times)

    return race


@pytest.fixture
def gains(race):
    """Each kernel's speed over the portable one's, and that of two threads over one."""
    kernels = _core.kernels()[::-1]

    def gains(solve):
        def run(kernel, threads=1):
            _core.select_kernel(kernel)
            solve(threads=threads)

        two, *one = race(partial(run, kernels[-1], 2), *(partial(run, k) for k in kernels))
        by_kernel = {kernel: one[0] / seconds for kernel, seconds in zip(kernels, one, strict=True)}
        return {**by_kernel, "second_thread": one[-1] / two}

    yield gains
    _core.select_kernel(kernels[-1])


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for name, figures in FIGURES:
        shown = (f"{key} {value:.4g}" for key, value in figures.items())
        terminalreporter.line(f"{name:56} {', '.join(shown)}")
