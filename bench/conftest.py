import time

import pytest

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


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for name, figures in FIGURES:
        shown = (f"{key} {value:.4g}" for key, value in figures.items())
        terminalreporter.line(f"{name:56} {', '.join(shown)}")
