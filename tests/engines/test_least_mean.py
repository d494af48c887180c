"""The least mean over every choice, against enumeration and the textbook program."""

import dataclasses
import itertools
import os
import pickle
from unittest import mock

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import edgealloc as ea
from clock import after, cut_short, with_clock
from edgealloc import _core
from edgealloc._engines.siting.mean import MeanSearch
from instances import geographic, shrunk, with_choice, with_delays
from oracles import check_shares, dense, enumerated_optimum, textbook_mean

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600")) // 2


def check_plan(plan, problem, delay):
    """Require that it keeps every rule. Returns the unserved devices and the total."""
    left_out = check_shares(dataclasses.replace(plan, problem=problem))
    terminals, servers = plan.shares.nonzero()
    total = dense(problem)[terminals, servers] @ plan.shares.data
    assert plan.delay <= delay and len(plan.databases) <= problem.databases
    assert set(plan.databases) <= set(problem.database_sites)
    assert len({*servers, *problem.keep_servers}) <= (problem.max_servers or np.inf)
    assert plan.mean_delay * plan.load.sum() == pytest.approx(total)
    return left_out, total


def any_delay(rng, problem, optimum):
    above = [d for d in np.unique(np.r_[dense(problem).ravel(), np.inf]) if d > optimum]
    return rng.choice([optimum, np.inf, rng.choice(above)])


@pytest.mark.parametrize("first", range(0, INSTANCES, 100))
def test_agrees_with_the_textbook_program(first):
    for seed in range(first, first + 100):
        rng, problem = np.random.default_rng([seed, 7]), with_choice(seed)
        if (optimum := enumerated_optimum(problem)) == np.inf:
            with pytest.raises(ea.InfeasibleError):
                ea.least_mean(problem, np.inf)
            continue
        delay = any_delay(rng, problem, optimum)
        asked = None if delay == optimum and rng.random() < 0.5 else delay
        with shrunk(seed):
            plan = ea.least_mean(problem, asked, gap=[0, None][seed % 2], threads=1 + seed % 3)
        assert check_plan(plan, problem, delay) == pytest.approx(textbook_mean(problem, delay)), (
            seed
        )
        assert plan.mean_bound == plan.mean_delay, seed
        assert (plan.certificate is not None) == (plan.delay == optimum), seed
        ea.verify(plan)


def nation(seed, n=60, m=14):
    """Large enough that the search has to branch."""
    rng = np.random.default_rng([seed, 8])
    points, demand = rng.random((n, 2)), rng.zipf(1.6, n).clip(max=300)
    access, most = cdist(points, points[:m]), rng.integers(3, 6)
    capacity = np.ceil(demand.sum() / most * rng.uniform(1.05, rng.choice([1.5, 4]), m))
    options = {"demand": demand, "max_servers": most, "databases": rng.integers(1, 4)}
    return ea.Problem(access, 1.5 * access[:m], capacity, outliers=rng.choice([0, 0, 9]), **options)


@pytest.mark.parametrize("seed", range(12))
def test_each_gap_is_met_with_a_true_bound(seed):
    problem = nation(seed)
    delay = ea.solve(problem).delay * [1, 1.2, np.inf][seed % 3]
    unserved, total = textbook_mean(problem, delay)
    least = total / (problem.demand.sum() - unserved)
    for gap in 0, 0.02, 0.5:
        plan = ea.least_mean(problem, delay, gap=gap)
        if check_plan(plan, problem, delay)[0] == unserved or gap == 0:
            assert plan.mean_bound <= least * (1 + 1e-6)
            assert plan.mean_delay <= (1 + gap) * plan.mean_bound * (1 + 1e-9)
            assert plan.mean_delay >= least * (1 - 1e-6)


def enumerated_median(access, weights, most):
    picks = map(list, itertools.combinations(range(access.shape[1]), most))
    return min(access[:, pick].min(axis=1) @ (weights / weights.sum()) for pick in picks)


@pytest.mark.parametrize("seed", range(4))
def test_the_median_of_unrelated_delays(seed, kernel):
    """Without geometry the relaxation is weak, and the tree is deep."""
    rng = np.random.default_rng(seed)
    access = [rng.random((70, 15)), rng.integers(0, 30, (70, 15)) * 1.0][seed % 2]
    plan = ea.least_mean(ea.Problem(access, None, np.inf, max_servers=4), np.inf, gap=0)
    assert plan.mean_bound == plan.mean_delay
    assert plan.mean_delay == pytest.approx(enumerated_median(access, np.ones(70), 4))


@pytest.mark.parametrize("powers", [(-320, -310), (-300, 0), (-12, 12), (0, 300), (300, 308)])
def test_delays_and_demands_of_any_size(powers):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        access = 10 ** rng.uniform(*powers, (20, 7))
        demand = (10 ** rng.uniform(0, 12 * (seed % 2), 20)).astype(int)
        problem = ea.Problem(access, None, np.inf, max_servers=3, demand=demand)
        plan, least = ea.least_mean(problem, np.inf, gap=0), enumerated_median(access, demand, 3)
        assert plan.mean_delay == pytest.approx(least, rel=1e-6, abs=1e-321), seed


@pytest.mark.parametrize("seed", range(20))
def test_a_sample_gives_a_valid_plan_and_a_true_bound(seed, monkeypatch):
    problem = nation(seed, n=150, m=9)
    problem = problem.replace(demand=None, capacity=50 + 5 * seed) if seed % 2 else problem
    delay = ea.solve(problem).delay * [1, 1.2, np.inf][seed % 3]
    exact = ea.least_mean(problem, delay, gap=0)
    monkeypatch.setattr(_core.sizes, "rows_to_choose_by", [1, 10, 40, 75][seed % 4])
    plan = ea.least_mean(problem, delay)
    assert check_plan(plan, problem, delay)[0] == check_plan(exact, problem, delay)[0]
    assert plan.mean_bound <= exact.mean_delay * (1 + 1e-9) <= plan.mean_delay * (1 + 2e-9)


def test_many_terminals_are_near_their_bound_on_any_threads():
    access, backbone, _ = geographic(3, 70_000, 20)
    problem = ea.Problem(access, backbone, np.inf, max_servers=5)
    one, three = (ea.least_mean(problem, np.inf, threads=threads) for threads in (1, 3))
    assert (one.mean_delay, one.mean_bound) == (three.mean_delay, three.mean_bound)
    least = ea.least_mean(problem, np.inf, gap=0).mean_delay
    assert 0.97 * least < one.mean_bound <= least <= one.mean_delay < 1.01 * least


def test_coordinates_give_the_mean_of_their_matrix():
    rng = np.random.default_rng(0)
    towns, sites = (
        ea.Sites(lat=rng.uniform(45, 55, k), lon=rng.uniform(5, 15, k)) for k in (80, 9)
    )
    problem = ea.Problem.from_coordinates(towns, sites, 35, max_servers=3, databases=2)
    plan = ea.solve(problem, refine="mean")
    assert plan.mean_delay * 80 == pytest.approx(textbook_mean(problem, plan.delay)[1])


@pytest.mark.parametrize("options", [{}, {"max_servers": 3}, {"databases": 2}])
def test_a_loose_delay_does_not_leave_the_databases_anywhere(options):
    places = np.array([0.0, 10, 11, 12, 100])
    backbone = np.abs(places[:, None] - places)
    plan = ea.least_mean(ea.Problem(backbone[1:4], backbone, 1, **options), np.inf)
    assert (plan.mean_delay, plan.delay) == (0, 1)
    ea.verify(plan)


def test_refining_chooses_the_servers_for_everyone():
    """The remote terminal needs server 0. The second server is free, and only 2 helps the rest."""
    access = [[9, 20, 20], [8, 7, 1], [8, 7, 1]]
    plan = ea.solve(access, None, 3, max_servers=2, refine="mean")
    assert (plan.delay, plan.application_servers.tolist()) == (9, [0, 2])
    assert plan.mean_delay == plan.mean_bound == pytest.approx(11 / 3)
    assert ea.solve(access, None, 3, max_servers=2).mean_bound is None


@pytest.mark.parametrize("options", [{}, {"max_servers": 1}])
def test_bad_requests_are_named(options):
    problem = ea.Problem([[3, 4], [5, 6]], None, 2, **options)
    with pytest.raises(ea.InfeasibleError, match="the optimum is 5"):
        ea.least_mean(problem, 4.5)
    for gap in -0.1, np.nan, np.inf, "1%":
        with pytest.raises(ea.InputError, match=r"gap is .*; it must be 0 or more"):
            ea.least_mean(problem, gap=gap)
    with pytest.raises(ea.InputError, match=r"delays\[1\]"):
        ea.mean_curve(problem, [5, -1])
    with pytest.raises(ea.InputError, match=r"terminal_delay\[1, 0\]"):
        ea.least_mean(with_delays(problem, np.array([[3, 4], [np.nan, 6]])), np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_has_the_least_mean_at_each_delay(seed):
    problem = nation(seed, n=25, m=8).replace(outliers=0)
    curve, optimum = ea.mean_curve(problem, gap=0), ea.solve(problem).delay
    assert curve[0].delay == optimum
    for delay, mean in [*curve, (np.inf, curve[-1].mean_delay)]:
        assert mean * problem.demand.sum() == pytest.approx(textbook_mean(problem, delay)[1])
    assert [row.mean_delay for row in ea.mean_curve(problem, [optimum / 2])] == [np.inf]


def test_a_time_limit_with_a_gap_leaves_a_valid_plan_and_bound():
    problem = nation(1).replace(outliers=0)
    least = ea.least_mean(problem, gap=0).mean_delay
    errors = cut_short(lambda **limit: ea.least_mean(problem, gap=0, **limit))
    late = [error for error in errors if "the least mean is between" in str(error)]
    assert late
    for error in late:
        check_plan(error.best, problem, np.inf)
        assert error.best.mean_bound <= least <= error.best.mean_delay
        ea.verify(error.best)


def test_without_a_gap_a_time_limit_that_allows_the_optimum_returns():
    problem = nation(1).replace(outliers=0)
    needed = len(list(cut_short(lambda **limit: ea.solve(problem, **limit)))) + 1
    plan = with_clock(lambda **limit: ea.solve(problem, refine="mean", **limit), after(needed))
    assert plan.delay == ea.solve(problem).delay and plan.mean_bound < plan.mean_delay
    ea.verify(plan)


def test_ctrl_c_hands_over_the_best_plan(monkeypatch):
    """The proof would take hours. It is interrupted when it first shows a plan."""
    monkeypatch.setattr(MeanSearch, "_between", mock.Mock(side_effect=KeyboardInterrupt))
    access = np.random.default_rng(0).random((400, 300))
    problem = ea.Problem(access, None, np.inf, max_servers=20)
    with pytest.raises(KeyboardInterrupt) as stop:
        ea.least_mean(problem, np.inf, gap=0)
    best = pickle.loads(pickle.dumps(stop.value)).best
    check_plan(best, problem, np.inf)
    assert best.mean_bound < best.mean_delay
