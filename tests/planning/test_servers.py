"""The fewest servers and the server curve, against enumeration."""

from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from clock import cut_short
from edgealloc._engines.siting import trial
from instances import with_choice
from oracles import enumerated_optimum


def optima(problem):
    counts = range(max(len(problem.keep_servers), 1), len(problem.capacity) + 1)
    return {count: enumerated_optimum(problem.replace(max_servers=count)) for count in counts}


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_agrees_with_enumeration(first, monkeypatch):
    for seed in range(first, first + 40):
        # Without swaps, the integer program finds every pick.
        for name, usual in ("_FEW_STEPS", 2), ("_MANY_STEPS", 20):
            monkeypatch.setattr(trial, name, usual * (seed % 3 > 0))
        problem = with_choice(seed)
        delay_at = optima(problem)
        least = min(delay_at.values())
        counts = np.random.default_rng(seed).choice([*delay_at, 99], 5).tolist()
        assert list(ea.server_curve(problem, counts)) == [
            (c, delay_at.get(c, least)) for c in counts
        ]
        if least == np.inf:
            for call in ea.server_curve, lambda p: ea.fewest_servers(p, np.inf):
                with pytest.raises(ea.InfeasibleError):
                    call(problem)
            continue
        last = min(c for c in delay_at if delay_at[c] == least)
        assert list(ea.server_curve(problem)) == [p for p in delay_at.items() if p[0] <= last], seed
        for delay in {*delay_at.values(), *(d + 0.5 for d in delay_at.values()), np.inf}:
            plan = ea.fewest_servers(problem, delay, refine="mean" if seed % 2 else None)
            fewest = min(c for c, d in delay_at.items() if d <= delay and d < np.inf)
            assert (plan.problem.max_servers, plan.delay) == (fewest, delay_at[fewest]), seed
            assert plan.certificate is not None
            ea.verify(plan)
        if least > 0:
            with pytest.raises(ea.InfeasibleError, match=f"the optimum is .* ask for {least:.0f}"):
                ea.fewest_servers(problem, np.nextafter(least, 0))


def scattered(servers, **options):
    points = np.random.default_rng(1).random((60 + servers, 1, 2))
    delays = np.hypot(*(points[:60] - points[60:, 0]).T).T
    return ea.Problem(delays, None, **options)


def test_a_long_curve_is_thinned_where_the_servers_have_room():
    problem = ea.Problem(1 - np.eye(40), None, capacity=4)
    curve = ea.server_curve(problem)
    assert len(curve) == 17 and curve[:2] == ((1, np.inf), (10, 1)) and curve[-1] == (40, 0)
    assert repr(curve).splitlines()[1].split() == ["1", "impossible"]


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([2, 0], r"counts\[1\] is 0"),
        ([2.5], r"counts\[0\] is 2.5"),
        ([1], r"counts\[0\] is 1, but 2 servers are kept"),
        (3, "must be a sequence"),
    ],
)
def test_bad_counts_are_refused(counts, message):
    with pytest.raises(ea.InputError, match=message):
        ea.server_curve(scattered(4, capacity=60, keep_servers=[0, 1]), counts)


@pytest.mark.parametrize("choice", [{"max_servers": 1}, {"databases": 2}])
@pytest.mark.parametrize(
    "call",
    [
        lambda problem: ea.fewest_servers(problem, 9),
        ea.server_curve,
        lambda problem: ea.required_capacity(problem, 9),
        ea.capacity_curve,
    ],
)
def test_a_bad_delay_is_named(call, choice):
    with pytest.raises(ea.InputError, match=r"terminal_delay\[1, 0\] is NaN"):
        call(ea.Problem([[1, 2], [np.nan, 1]], np.zeros((2, 2)), 2, **choice))


def test_a_time_limit_hands_over_a_plan_that_meets_the_delay():
    problem, delay = scattered(16, capacity=25), 0.36
    delay_at = dict(ea.server_curve(problem, range(1, 10)))
    fewest, found = min(c for c in delay_at if delay_at[c] <= delay), set()
    for error in cut_short(partial(ea.fewest_servers, problem, delay, refine="mean")):
        assert error.min_servers <= fewest
        if (best := error.best) is not None:
            found.add(count := best.problem.max_servers)
            assert error.lower_bound <= delay_at[count] <= best.delay <= delay
            ea.verify(best)
            with pytest.raises(ea.InputError, match=r"no proof.*time limit"):
                ea.explain(best)
    assert min(found) == fewest < max(found)


def test_a_time_limit_hands_over_the_proven_rows():
    problem = scattered(4, capacity=60)
    whole, call = set(ea.server_curve(problem)), partial(ea.server_curve, problem)
    parts = [set(error.curve) for error in cut_short(call)]
    assert all(part < whole for part in parts) and len(parts[-1]) == len(whole) - 1 > 0
