"""The answers that share their work between variants, against a maximum flow for each variant."""

import signal
import threading

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._base.allowance import Allowance
from edgealloc._engines.selection import engine_for
from instances import KINDS, awkward, geographic, regional, scattered, shrunk, with_delays
from oracles import dense, max_flow_optimum, unserved


def seeded(seed, terminals=(9, 40, 150), servers=(1, 2, 3, 5, 7)):
    if seed % 4 == 3:
        rng = np.random.default_rng(seed)
        problem = ea.Problem(*geographic(seed, rng.choice(terminals), rng.choice(servers), 0.6))
    else:
        problem = (awkward, regional, scattered)[seed % 4](seed, terminals, servers)
    spare = len(problem.terminal_delay) // 4 * (seed % 3 > 0)
    return problem.replace(capacity=problem.capacity + spare, outliers=[0, 0, 0, 1, 6][seed % 5])


def deployed(problem, seed):
    """An optimal allocation, one that is not, or none."""
    try:
        if seed % 7 < 4:
            return ea.solve(problem)
        other = ea.solve(with_delays(problem, np.where(dense(problem) < np.inf, 0, np.inf)))
    except ea.InfeasibleError:
        return None
    return ea.evaluate(problem, other.database, other.assignment)


def solved(problem):
    try:
        return ea.solve(problem).delay
    except ea.InfeasibleError:
        return np.inf


def delays_after(before, lost, optimum):
    """The repair, as a problem in which the other terminals are pinned, and the optimum."""
    problem, homes = before.problem, before.assignment[:, None]
    sites = problem.database_sites[problem.database_sites != lost]
    if not len(sites):
        return np.inf, np.inf
    others = np.arange(len(before.load)) != lost
    rest = problem.replace(capacity=np.where(others, problem.capacity, 0), database_sites=sites)
    # An outlier is a terminal on one more server, which those that stay in service cannot reach.
    access = np.where((homes == lost) | (homes == np.arange(len(others))), dense(problem), np.inf)
    pinned = ea.Problem(
        np.c_[access, np.where((homes == lost) | (homes < 0), 0, np.inf)],
        np.pad(problem.server_delay, (0, 1)),
        np.r_[rest.capacity, problem.outliers],
        database_sites=sites if lost == before.database else before.database,
    )
    return optimum(pinned), optimum(rest)


def check_failover(problem, seed, optimum):
    if (before := deployed(problem, seed)) is None:
        return
    expected = [delays_after(before, lost, optimum) for lost in range(len(before.load))]
    assert [loss[2:] for loss in ea.failover(before)] == expected
    with shrunk(seed):
        assert [loss[2:] for loss in ea.failover(before, threads=1 + seed % 3)] == expected


def check_capacities(problem, seed, optimum):
    n, m = problem.terminal_delay.shape
    capacities = np.random.default_rng(seed).integers(n // m - 1, n // m * 2 + 3, 4).clip(0)
    expected = [(c, optimum(problem.replace(capacity=c))) for c in [*capacities, 2 * n]]
    with shrunk(seed):
        curve = ea.capacity_curve(problem, [c for c, _ in expected], threads=1 + seed % 3)
        needed = {d: ea.required_capacity(problem, d) for _, d in expected if d < np.inf}
    assert list(curve) == expected
    for delay, capacity in needed.items():
        assert reaches(problem.replace(capacity=capacity), delay)
        assert capacity == 0 or not reaches(problem.replace(capacity=capacity - 1), delay)


def reaches(problem, delay):
    return any(unserved(problem, j, delay) <= problem.outliers for j in problem.database_sites)


@pytest.mark.parametrize("check", [check_failover, check_capacities])
@pytest.mark.parametrize("seed", range(28))
def test_variants_agree_with_maximum_flows(check, seed):
    check(seeded(seed), seed, max_flow_optimum)


@pytest.mark.parametrize("check", [check_failover, check_capacities])
@pytest.mark.parametrize("seed", range(12))
def test_many_variants_agree_with_a_solve_for_each(check, seed):
    check(seeded(seed, [600, 2000], [12, 30, 70]), seed, solved)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_delays_gives_the_same_answers(kind):
    access, backbone, capacity = geographic(3, 60, 4, 0.6, "rounded")
    access[::7, 1] = np.inf
    answers = []
    for delays in access, KINDS[kind](access):
        problem = ea.Problem(delays, backbone, capacity, outliers=2)
        before = ea.evaluate(problem, 2, np.where(access[:, 1] < np.inf, np.arange(60) % 3, 3))
        answers.append([*ea.failover(before), *ea.capacity_curve(problem)])
    assert answers[0] == answers[1]


@pytest.mark.parametrize("kind", ["rows", "dask"])
def test_a_bad_delay_is_named_by_its_row_in_the_whole(kind):
    access = np.ones((9, 3))
    access[7, 2] = -1
    problem = ea.Problem(KINDS[kind](access), np.zeros((3, 3)), 9)
    for ask in (
        lambda: ea.failover(ea.evaluate(problem, 0, np.arange(9) % 2)),
        lambda: ea.capacity_curve(problem, [3]),
        lambda: ea.required_capacity(problem, 1),
    ):
        with pytest.raises(ea.InputError, match=r"terminal_delay\[7, 2\] is -1"):
            ask()


@pytest.fixture(scope="module")
def endless():
    """A deployment on 2 x 10^9 delays, in which every row is a window on the same array."""
    access = np.lib.stride_tricks.sliding_window_view(np.ones(1_001_999, np.uint8), 2000)
    problem = ea.Problem(access, np.zeros((2000, 2000)), np.inf)
    return ea.evaluate(problem, 0, np.arange(len(access)) % 2000)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_time_limit_and_ctrl_c_stop_the_repairs(endless, threads):
    with pytest.raises(TimeoutError):
        ea.failover(endless, threads=threads, time_limit=0.05)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            ea.failover(endless, threads=threads)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_progress_is_reported_while_the_core_runs(endless):
    def step():
        raise LookupError

    with pytest.raises(LookupError):
        engine_for(endless.problem, Allowance()).sweep_losses(endless, step)
