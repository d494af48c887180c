import csv

import numpy as np
import pytest
from hypothesis import given

import edgealloc as ea
from edgealloc import _core
from edgealloc.files import read_problem
from instances import awkward, geographic, tiny_problems
from oracles import brute_force, check, max_flow_optimum, unserved


@given(tiny_problems())
def test_agrees_with_brute_force(problem):
    check(problem, brute_force(problem))


@pytest.mark.parametrize("batch", range(10))
def test_agrees_with_max_flow(batch):
    for seed in range(200 * batch, 200 * (batch + 1)):
        problem = awkward(seed)
        check(problem, max_flow_optimum(problem))


@pytest.mark.parametrize("servers", [63, 64, 65, 127, 128, 129])
def test_server_counts_around_word_sizes(servers, kernel):
    for seed in range(4):
        problem = awkward(seed + servers, terminals=[1, 70, 300], servers=[servers])
        check(problem, max_flow_optimum(problem))


@pytest.mark.parametrize("order", ["random", "sorted", "periodic", "rounded"])
@pytest.mark.parametrize(("n", "m", "load"), [(70_000, 8, 1), (40_000, 17, 0.9), (9_000, 65, 0.5)])
def test_sizes_that_use_a_sample_and_threads(order, n, m, load):
    problem = ea.Problem(*geographic(n + len(order), n, m, load, order))
    best = ea.solve(problem, threads=3)
    ea.verify(best)
    assert unserved(problem, best.database, best.delay) == 0
    for site in range(0, m, 1 + m // 9):
        assert unserved(problem, site, np.nextafter(best.delay, 0)) > 0


@pytest.mark.parametrize("seed", range(40))
def test_large_awkward_problems_are_proven(seed):
    problem = awkward(seed, terminals=[3_000, 30_000], servers=[2, 5, 16, 33])
    try:
        best = ea.solve(problem)
    except ea.InfeasibleError:
        assert all(unserved(problem, site, 1e300) > 0 for site in problem.database_sites)
    else:
        ea.verify(best)


@pytest.mark.parametrize(("n", "m"), [(120_000, 11), (12_000, 130)])
def test_one_allocation_for_every_kernel_thread_count_and_layout(n, m):
    access, backbone, capacity = geographic(m, n, m)
    first = ea.solve(access, backbone, capacity, threads=1)
    for name in reversed(_core.kernels()):
        _core.select_kernel(name)
        for threads, delays in (2, access), (5, np.asfortranarray(access)):
            other = ea.solve(delays, backbone, capacity, threads=threads)
            assert other.database == first.database
            assert np.array_equal(other.assignment, first.assignment)
            assert np.array_equal(other.certificate, first.certificate)


def test_no_terminals_puts_the_database_on_the_first_allowed_site():
    best = ea.solve(np.empty((0, 3)), np.ones((3, 3)), 0, database_sites=[2, 1])
    assert (best.delay, best.database, best.application_servers.size) == (0, 1, 0)
    ea.verify(best)


def test_the_database_may_sit_on_a_server_without_capacity():
    best = ea.solve([[1, 9, 9], [9, 9, 1]], [[0, 2, 8], [2, 0, 2], [8, 2, 0]], [1, 0, 1])
    assert (best.delay, best.database, best.load.tolist()) == (2, 1, [1, 0, 1])


def test_the_diagonal_counts_and_idle_servers_do_not():
    best = ea.solve([[1, 50]], [[4, 99], [7, 0]], 1)
    assert (best.delay, best.max_terminal_delay, best.max_database_delay) == (4, 1, 4)


def test_huge_values_simply_work():
    largest = np.finfo(float).max
    for capacity in 2**63 - 1, 10**30, 10**400, 1e300, np.inf, np.full(2, 2**64 - 1, np.uint64):
        check(ea.Problem([[largest, np.inf]] * 3, np.zeros((2, 2)), capacity), largest)


def test_the_authors_instances(data):
    rows = list(csv.DictReader((data / "authors" / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        check(read_problem(data / "authors" / row["file"]), float(row["delay"]))
