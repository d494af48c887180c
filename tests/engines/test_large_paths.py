"""The paths for large input: on small instances with the core's sizes shrunk, and at full size.

EDGEALLOC_INSTANCES sets how many small instances are tried, for a long run by hand.
"""

import os

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgealloc as ea
from instances import KINDS, awkward, regional, scattered, shrunk, tiny_problems, with_delays
from oracles import (
    allocations,
    brute_force,
    check,
    dense,
    has_improving_cycle,
    least_total,
    max_flow_optimum,
    total,
    unserved,
)

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "1200"))


@pytest.fixture(autouse=True)
def dask_runs_here():
    with dask.config.set(scheduler="synchronous"):
        yield


def left_out(best):
    return int((best.assignment < 0).sum())


@given(tiny_problems(outliers=2, terminals=7), st.integers(0, 1000))
def test_agrees_with_brute_force(problem, seed):
    with shrunk(seed):
        if best := check(problem, brute_force(problem), refine="mean"):
            _, fewest, least = min(allocations(problem))[:3]
            assert (left_out(best), total(best)) == (fewest, pytest.approx(least, rel=1e-15))


@pytest.mark.parametrize("first", range(0, INSTANCES, 200))
def test_every_kind_and_method_agrees_with_max_flow(first):
    for seed in range(first, first + 200):
        rng = np.random.default_rng([seed, 1])
        family = rng.choice([awkward, regional, scattered], p=[0.45, 0.45, 0.1])
        problem = family(seed, terminals=[4, 9, 30, 70, 200], servers=[1, 2, 3, 5, 9])
        problem = problem.replace(outliers=rng.choice([0, 0, 1, 6]))
        options = {"threads": rng.choice([1, 1, 3])}
        kind = "dask" if rng.random() < 0.05 else rng.choice([k for k in KINDS if k != "dask"])
        if kind != "dask":
            options["refine"] = rng.choice(["mean", None])
            if not problem.outliers and rng.random() < 0.2:
                options["method"] = "incremental"
        given = (
            problem if family is scattered else with_delays(problem, KINDS[kind](dense(problem)))
        )
        with shrunk(seed):
            best = check(given, max_flow_optimum(problem), **options)
        if best and problem.outliers:
            fewest = min(unserved(problem, j, best.delay) for j in problem.database_sites)
            assert left_out(best) == fewest, seed
        if best and options.get("refine"):
            least = least_total(problem, best.delay, left_out(best))
            assert total(best) == pytest.approx(least), seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_region_that_is_one_slot_short(kind):
    delays = KINDS[kind](np.tile([1.0, np.inf], (10_000, 1)))
    with pytest.raises(ea.InfeasibleError, match="can use only server 0, with 9,999 slots"):
        ea.solve(delays, np.zeros((2, 2)), [9_999, 10_000])
    best = ea.solve(delays, np.zeros((2, 2)), [9_999, 10_000], outliers=1)
    assert (best.delay, best.load.tolist()) == (1, [9_999, 0])


def test_a_large_cut_whose_only_exit_is_the_largest_float():
    largest = np.finfo(float).max
    check(ea.Problem(np.tile([1, largest], (10_000, 1)), np.zeros((2, 2)), [10, 10_000]), largest)


@pytest.mark.parametrize("seed", range(24))
def test_large_regions_of_every_kind(seed):
    problem = regional(seed, terminals=[4_200, 9_000, 30_000], servers=[2, 6, 15])
    problem = problem.replace(outliers=[0, 0, 1, 500][seed % 4])
    expected = max_flow_optimum(problem)
    for convert in KINDS.values():
        check(with_delays(problem, convert(dense(problem))), expected)
    if best := check(problem, expected, refine="mean"):
        assert not has_improving_cycle(best)


@pytest.mark.parametrize("seed", range(6))
def test_large_islands_from_coordinates(seed):
    problem = scattered(seed, terminals=[9_000], servers=[5, 12]).replace(outliers=seed % 2 * 40)
    if best := check(problem, max_flow_optimum(problem), refine="mean"):
        assert not has_improving_cycle(best)


@pytest.mark.parametrize("kind", ["rows", "sparse", "dask"])
@pytest.mark.parametrize("seed", range(4))
def test_planning_on_large_regions(seed, kind):
    access = dense(regional(seed, terminals=[9_000], servers=[4]))
    plain = ea.Problem(access, np.ones((4, 4)), 6_000, outliers=seed % 2 * 700)
    problem = with_delays(plain, KINDS[kind](access))
    for capacity, delay in ea.capacity_curve(problem, [2_000, 2_300, 4_500, 9_000]):
        assert delay == max_flow_optimum(plain.replace(capacity=capacity))

    needed = ea.required_capacity(problem, np.inf)
    assert max_flow_optimum(plain.replace(capacity=needed - 1)) == np.inf
    roomy = plain.replace(capacity=needed + 500)
    best = check(problem.replace(capacity=roomy.capacity), max_flow_optimum(roomy))
    for remedy in ea.explain(best).remedies:
        assert max_flow_optimum(with_delays(remedy.problem, access)) == remedy.delay
    for lost, _, _, reoptimized in ea.failover(best):
        others = np.arange(4) != lost
        rest = roomy.replace(capacity=roomy.capacity * others, database_sites=others.nonzero()[0])
        assert reoptimized == max_flow_optimum(rest)
