from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import edgealloc as ea
from edgealloc import _core
from edgealloc.files import read_problem
from instances import KINDS, awkward, geographic, tiny_problems
from oracles import (
    allocations,
    brute_force,
    check,
    has_improving_cycle,
    least_total,
    max_flow_optimum,
    total,
    unserved,
)


@given(tiny_problems(outliers=2))
def test_agrees_with_brute_force(problem):
    if best := check(problem, brute_force(problem), refine="mean"):
        _, left_out, least = min(allocations(problem))[:3]
        assert (best.assignment == -1).sum() == left_out
        assert total(best) == pytest.approx(least, rel=1e-15)


@given(tiny_problems(outliers=3))
def test_as_few_outliers_as_possible_go_unserved(problem):
    if best := check(problem, brute_force(problem)):
        assert (best.assignment == -1).sum() == min(allocations(problem))[1]


@pytest.mark.parametrize("outliers", [0, 1, 7])
def test_agrees_with_a_linear_program(outliers):
    for seed in range(80):
        problem = awkward(seed, terminals=[9, 40, 300], servers=[1, 2, 5, 9])
        problem = problem.replace(outliers=outliers)
        if best := check(problem, max_flow_optimum(problem), refine="mean"):
            left_out = min(unserved(problem, j, best.delay) for j in problem.database_sites)
            assert (best.assignment == -1).sum() == left_out
            assert total(best) == pytest.approx(least_total(problem, best.delay, left_out))


@pytest.mark.parametrize("order", ["random", "sorted", "periodic", "rounded"])
@pytest.mark.parametrize(("n", "m", "load"), [(60_000, 7, 1), (30_000, 11, 0.6), (6000, 70, 0.9)])
def test_no_cycle_of_moves_improves_a_large_result(order, n, m, load):
    problem = ea.Problem(*geographic(n + len(order), n, m, load, order))
    best = check(problem, ea.solve(problem).delay, refine="mean", threads=3)
    assert not has_improving_cycle(best)
    assert np.array_equal(best.assignment, ea.solve(problem, refine="mean", threads=1).assignment)


@pytest.mark.parametrize("outliers", [0, 9])
@pytest.mark.parametrize("window", [3, 11])
def test_every_site_of_a_ring_is_a_rival(window, outliers):
    access = np.ceil(100 * geographic(window, 900, 12)[0])
    hops = (np.arange(12) - np.arange(12)[:, None]) % 12
    problem = ea.Problem(access, 200 * hops, 891 // window, outliers=outliers)
    best = check(problem, max_flow_optimum(problem), refine="mean")
    assert total(best) == round(least_total(problem, best.delay, 900 - best.load.sum()))


@pytest.mark.parametrize(("n", "m"), [(150_000, 5), (8_000, 130)])
def test_one_allocation_for_every_kernel_thread_count_and_kind(n, m):
    access, backbone, capacity = geographic(m, n, m)
    access = access.astype(np.float32).astype(float)
    first = ea.solve(access, backbone, capacity, refine="mean", threads=1)
    assert not has_improving_cycle(first)
    for name in reversed(_core.kernels()):
        _core.select_kernel(name)
        for threads, kind in enumerate(["rows", "fortran", "sparse"], 2):
            other = ea.solve(
                KINDS[kind](access), backbone, capacity, refine="mean", threads=threads
            )
            assert np.array_equal(other.assignment, first.assignment)


def test_the_check_for_cycles_can_fail():
    assert has_improving_cycle(ea.solve(*geographic(0, 500, 5)))


@pytest.mark.parametrize("huge", [1e18, 1.7e308])
def test_huge_delays_cost_no_precision(huge):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        access = rng.integers(1, 50, (400, 4)) + rng.integers(0, 30, 4).astype(float)
        unused = (rng.random(access.shape) < 0.5) & (np.arange(400)[:, None] % 4 != np.arange(4))
        plain = ea.Problem(np.where(unused, np.inf, access), np.full((4, 4), 99), 100)
        # One more terminal makes the optimum huge, so that every huge pair is allowed.
        wide = np.pad(np.where(unused, huge, access), (0, 1), constant_values=huge)
        best = ea.solve(wide, np.zeros((5, 5)), [100, 100, 100, 100, 1], refine="mean")
        exact = sum(map(Fraction, best.terminal_delays)) - Fraction(huge)
        assert exact == round(least_total(plain, 99))


@pytest.mark.parametrize("huge", [1e16, 1e30, 1.7e308])
def test_huge_delays_that_only_a_sample_needs_cost_no_precision(huge):
    to_each = [
        [1, 6, 2, 9, 3, 1, 99, 8, 99, 8, 99, 99],
        [99, 3, 5, 4, 4, 99, 3, 9, 3, 99, 7, 99],
        [5, 99, 99, 99, 5, 99, 3, 99, 99, 1, 9, 1],
    ]
    access, capacity = np.transpose(to_each), [4, 6, 2]
    slots = access.repeat(capacity, axis=1)
    for shift in range(12):
        rows = np.roll(np.where(access == 99, huge, access), shift, axis=0)
        best = ea.solve(rows, np.full((3, 3), huge), capacity, refine="mean")
        assert total(best) == slots[linear_sum_assignment(slots)].sum() == 38


def test_tiny_delays_beside_a_huge_optimum_are_reported_exactly():
    best = check(ea.Problem([[1e-310], [2e-310]], [[1e300]], 2), 1e300, refine="mean")
    assert best.max_terminal_delay == 2e-310


@pytest.mark.parametrize("method", ["threshold", "incremental", "ilp"])
def test_the_best_site_is_found_by_every_method(method):
    backbone = [[0, 9, 9], [9, 0, 9], [9, 9, 0]]
    best = ea.solve([[5, 5, 5], [4, 1, 3]], backbone, 2, refine="mean", method=method)
    assert (best.delay, best.database, total(best)) == (5, 1, 6)


def test_coordinates_are_refined_as_their_matrix_is():
    problem = ea.networks.kanto(700, load=0.83).replace(outliers=5)
    best = check(problem, max_flow_optimum(problem), refine="mean")
    left_out = (best.assignment == -1).sum()
    assert total(best) == pytest.approx(least_total(problem, best.delay, left_out))


def test_the_authors_instance(data):
    best = ea.solve(read_problem(data / "authors" / "cost239-1000-0.70.txt"), refine="mean")
    assert round(best.terminal_delays.mean()) == 323


def test_an_unknown_refinement_is_refused():
    with pytest.raises(ea.InputError, match="refine is 'median'"):
        ea.solve([[1]], [[0]], 1, refine="median")
