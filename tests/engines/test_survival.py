"""Plans that survive the loss of a site, against an integer program and brute force."""

import dataclasses
import os
import pickle
from contextlib import closing
from functools import partial

import dask.array as da
import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from clock import cut_short
from edgealloc import _core
from edgealloc._engines.survival import mean
from instances import each_on_any_path, geographic, with_choice
from oracles import dense
from survival_oracles import (
    best_surviving,
    check_survives,
    fits_by_brute_force,
    surviving_optimum,
)

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600")) // 6


def surviving(seed):
    """A small problem with any of the options, and about enough capacity to lose a server."""
    rng, plain = np.random.default_rng([seed, 10]), with_choice(seed)
    m, rows = len(plain.capacity), slice(0, 9)
    most = None if rng.random() < 0.4 else max(plain.max_servers or m, min(3, m))
    demand = plain.demand[rows]
    share = demand.sum() / max(min(most or m, m) - 1, 1) * rng.choice([1, 1.1, 1.4, 9])
    has_database, cost = rng.random() < 0.6, rng.integers(0, 5, m) * 0.5
    return ea.Problem(
        dense(plain)[rows],
        plain.server_delay if has_database else None,
        np.ceil(share * rng.uniform(0.8, 1.3, m)) * (plain.capacity > 0),
        database_sites=plain.database_sites.tolist() if has_database and seed % 3 == 0 else None,
        databases=plain.databases if has_database else 1,
        demand=None if (demand == 1).all() else demand,
        outliers=plain.outliers,
        keep_servers=plain.keep_servers,
        max_servers=most,
        cost=cost,
        budget=max(cost.sum() - 1, cost[plain.keep_servers].sum()) if seed % 4 == 0 else None,
        survive=True,
    )


@pytest.fixture(params=range(0, INSTANCES, 25))
def seeds(request):
    with closing(each_on_any_path(range(request.param, request.param + 25))) as each:
        yield each


def test_the_optimum(seeds):
    for seed in seeds:
        problem = surviving(seed)
        if (optimum := surviving_optimum(problem)) == np.inf:
            with pytest.raises(ea.InfeasibleError):
                ea.solve(problem)
            continue
        best = ea.solve(problem, threads=1 + seed % 3)
        assert best.delay == optimum and best.certificate is not None, seed
        assert check_survives(best)[0] == best_surviving(problem, optimum), seed
        ea.verify(best)
        assert all(loss.reoptimized_delay <= loss.delay <= optimum for loss in ea.failover(best))
        for remedy in ea.explain(best).remedies if seed % 4 == 0 else []:
            assert remedy.delay == ea.solve(remedy.problem).delay < optimum, seed


def test_the_least_mean_and_the_most_served(seeds):
    for seed in seeds:
        problem = surviving(seed)
        delay = np.random.default_rng(seed).choice([*dense(problem).ravel(), np.inf, np.inf])
        if (fewest := best_surviving(problem.replace(outliers=10**6), delay)) is None:
            with pytest.raises(ea.InfeasibleError):
                ea.most_served(problem, delay)
            continue
        most = ea.most_served(problem, delay)
        assert most.problem.outliers == fewest == check_survives(most)[0], seed
        plan = ea.least_mean(most.problem, delay, gap=[0, None][seed % 2])
        total = best_surviving(most.problem, delay, "total")
        assert check_survives(plan) == (fewest, pytest.approx(total)), seed
        assert max(plan.delay, most.delay) <= delay and plan.mean_bound == plan.mean_delay, seed
        ea.verify(most), ea.verify(plan)


def test_what_surviving_costs(seeds):
    for seed in seeds:
        problem = surviving(seed)
        delay = np.random.default_rng(seed).choice([*dense(problem).ravel(), np.inf, np.inf])
        ask, unlimited, goal = [
            (ea.cheapest, {"budget": None}, "cost"),
            (ea.fewest_servers, {"max_servers": None}, "count"),
        ][seed % 2]
        if (least := best_surviving(problem.replace(**unlimited), delay, goal)) is None:
            with pytest.raises(ea.InfeasibleError):
                ask(problem, delay)
            continue
        plan = ask(problem, delay)
        check_survives(plan), ea.verify(plan)
        assert plan.delay <= delay, seed
        assert (plan.cost if goal == "cost" else len(plan.open_servers)) == pytest.approx(least)


def tight(seed, n=30, m=6, scale=1):
    """On a map, with so little capacity that it matters where the spare slots are."""
    rng = np.random.default_rng([seed, 11])
    access, backbone, _ = geographic(seed, n, m)
    demand = rng.integers(1, 6, n) * scale
    capacity = np.ceil(demand.sum() / (m - 1) * rng.uniform(1.02, 1.4, m))
    return ea.Problem(
        access, backbone, capacity, demand=demand, databases=m * (seed % 2), survive=True
    )


@pytest.mark.parametrize("seed", range(6))
def test_capacities_and_curves(seed):
    problem = tight(seed, n=10, m=4)
    delay = ea.solve(problem).delay
    least = ea.required_capacity(problem, delay)
    assert best_surviving(problem.replace(capacity=least), delay) is not None
    assert best_surviving(problem.replace(capacity=least - 1), delay) is None
    for capacity, found in ea.capacity_curve(problem, [least - 1, least + 2]):
        assert found == surviving_optimum(problem.replace(capacity=capacity))
    for count, found in ea.server_curve(problem.replace(capacity=np.inf)):
        assert found == surviving_optimum(problem.replace(capacity=np.inf, max_servers=count))
    assert ea.budget_curve(problem)[-1].delay == ea.mean_curve(problem)[0].delay == delay


def check_by_brute_force(reach, capacity):
    fits = fits_by_brute_force(reach, capacity)
    best = ea.most_served(ea.Problem(1 - reach, None, capacity, survive=True), 0)
    assert (best.problem.outliers == 0) == fits
    if sum(capacity) - max(capacity) >= len(reach):
        best = ea.solve(best.problem.replace(outliers=0))
        assert (best.delay == 0) == fits
        ea.verify(best)
    return fits


def test_whole_devices_by_brute_force():
    for seed in range(2 * INSTANCES):
        rng = np.random.default_rng([seed, 12])
        m, n = rng.integers(3, 6), rng.integers(3, 6)
        reach = rng.permuted(np.arange(m) < rng.integers(2, 4, (n, 1)), axis=1)
        check_by_brute_force(reach, rng.integers(1, 4, m))


@pytest.mark.parametrize(
    ("servers", "capacity"),
    [
        (["24", "13", "134", "012", "14", "123", "12"], [3, 2, 2, 2, 2]),
        (["12", "04", "24", "014", "024", "34"], [2, 1, 2, 3, 2]),
        (["023", "012", "023", "13", "023", "13"], [2, 2, 2, 2]),
        (["14", "24", "123", "023", "034", "013"], [2, 1, 1, 2, 2]),
    ],
)
def test_where_only_fractions_of_devices_would_survive(servers, capacity):
    reach = np.array([[str(i) in own for i in range(len(capacity))] for own in servers])
    assert not check_by_brute_force(reach, capacity)
    finer = ea.solve(1 - reach, None, np.multiply(capacity, 60), demand=60, survive=True)
    assert finer.delay == 0


@pytest.mark.parametrize("seed", range(10))
def test_tight_capacities_and_the_mean_of_many_terminals(seed, monkeypatch):
    problem = tight(seed)
    best = ea.solve(problem)
    assert best.delay == surviving_optimum(problem)
    ea.verify(best)
    least = best_surviving(problem, best.delay, "total") / problem.demand.sum()
    monkeypatch.setattr(mean, "_FEW_TERMINALS", 0)
    monkeypatch.setattr(_core.sizes, "rows_to_choose_by", [10, 1000][seed % 3 > 0])
    for gap in None, 0.05, 0:
        plan = ea.least_mean(problem, gap=gap)
        check_survives(plan)
        assert plan.mean_bound <= least * (1 + 1e-6) <= plan.mean_delay * (1 + 2e-6)
        assert gap is None or plan.mean_delay <= (1 + gap) * plan.mean_bound


@pytest.mark.parametrize("scale", [10**3, 10**6, 10**9, 10**13])
def test_any_demand_is_exact(scale):
    """So many devices do what fractions would, unless a slot more or less matters."""
    for seed in range(6):
        problem = tight(seed, scale=scale)
        best, base = ea.solve(problem), tight(seed, scale=1000)
        check_survives(best), ea.verify(best)
        assert best.delay == surviving_optimum(base), seed
        least = ea.required_capacity(problem, best.delay)
        check_survives(plan := ea.solve(problem.replace(capacity=least)))
        assert plan.delay <= best.delay
        assert least / scale == pytest.approx(ea.required_capacity(base, best.delay) / 1000, 1e-3)


def test_huge_demands_at_wild_delays_get_a_plan():
    rng = np.random.default_rng(113)
    access, demand = 10 ** rng.uniform(-6, 9, (12, 5)), (10 ** rng.uniform(10, 12, 12)).astype(int)
    problem = ea.Problem(access, None, int(demand.sum() / 4 * 1.05), demand=demand, survive=True)
    plan = ea.least_mean(problem)
    check_survives(plan)
    assert plan.mean_delay == pytest.approx(plan.mean_bound, rel=1e-3)


def test_many_terminals_from_coordinates_and_sparse():
    rng = np.random.default_rng(0)
    towns, sites = (
        ea.Sites(lat=rng.normal(50, 2, k), lon=rng.normal(9, 2, k)) for k in (20_000, 7)
    )
    problem = ea.Problem.from_coordinates(towns, sites, load=0.75, survive=True, databases=3)
    best = ea.solve(problem, refine="mean")
    check_survives(best), ea.verify(best)
    assert best.mean_delay < 1.01 * best.mean_bound
    access = sparse.csr_array(np.where(dense(problem) <= 1.1 * best.delay, dense(problem), 0))
    same = ea.Problem(access, problem.server_delay, problem.capacity, survive=True, databases=3)
    assert ea.solve(same).delay == best.delay


def test_a_plan_that_serves_nobody_loses_nothing():
    best = ea.solve([[1]], [[0]], 1, outliers=1, survive=True)
    assert [(loss.delay, loss.reoptimized_delay) for loss in ea.failover(best)] == [(0, 0)]


def test_a_least_mean_that_serves_nobody_has_the_proof_of_its_delay():
    plan = ea.least_mean(ea.Problem([[1, 9]], None, 1, outliers=1, survive=True), 5)
    assert plan.delay == 0 and plan.certificate is not None
    ea.verify(plan)


def test_spare_slots_are_shared_between_losses():
    best = ea.solve(np.ones((2, 3)), None, 1, survive=True)
    assert len(set(best.backup)) == 1 and len(best.open_servers) == best.cost == 3
    assert pickle.loads(pickle.dumps(best)).backup.tolist() == best.backup.tolist()
    assert ea.solve(np.ones((2, 3)), None, 1).backup is None


def test_a_backup_is_the_nearest_with_room():
    best = ea.least_mean(ea.Problem([[1, 5, 2, 9]], None, 1, survive=True), np.inf)
    assert (best.assignment[0], best.backup[0], best.delay, best.mean_delay) == (0, 2, 2, 1)


def test_one_database_is_read_as_two_and_they_stand_near():
    places = np.array([0.0, 10, 11, 100])
    backbone = np.abs(places[:, None] - places)
    problem = ea.Problem(backbone[1:3], backbone, 2, survive=True)
    assert (problem.databases, problem.replace(survive=False).databases) == (2, 1)
    assert problem.replace(databases=2).replace(survive=False).databases == 2
    assert ea.least_mean(problem, np.inf).databases.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("access", "capacity", "options", "message"),
    [
        ([[1, 2], [1, np.inf]], 2, {}, "terminal 1 can reach at most one server"),
        ([[1, 2, 3]] * 5, [5, 2, 1], {}, "the loss of server 0 leaves 2 slots too few"),
        ([[1, 2, 3]] * 5, 3, {"max_servers": 2}, "max_servers=2, .* leaves 2 slots too few"),
        ([[1, 2, 3]] * 5, 3, {"budget": 2}, "the least that will do is 3"),
        ([[1, 2]], np.inf, {"max_servers": 1}, "a backup takes a second server"),
        ([[1, 2]] * 5, 2, {}, "capacity is 4 slots in all"),
        ([[1, 2]], 2, {"database_sites": 0}, "at most one server that can hold a database"),
        ([[1, 2]], 2, {"database_sites": 0, "keep_servers": 1}, "server 1 must be kept"),
        (
            [[1, 1, np.inf], [np.inf, 1, 1], [1, np.inf, 1]],
            [2, 2, 1],
            {"demand": [1, 1, 1], "max_servers": 2},
            "max_servers=2",
        ),
    ],
)
def test_the_error_says_why_no_plan_survives(access, capacity, options, message):
    backbone = np.zeros((len(access[0]),) * 2)
    with pytest.raises(ea.InfeasibleError, match=message):
        ea.solve(access, backbone, capacity, survive=True, **options)


def test_what_cannot_survive_is_refused_by_name():
    problem = ea.Problem(np.ones((2, 3)), np.zeros((3, 3)), 1, survive=True)
    for call in [
        partial(ea.solve, problem, method="incremental"),
        partial(ea.solve, da.ones((2, 3)), None, 1, survive=True),
        partial(ea.rebalance, problem, [0, 1]),
        partial(ea.evaluate, problem, [0, 1], [0, 1]),
        partial(problem.replace, survive="yes"),
    ]:
        with pytest.raises(ea.InputError, match="survive"):
            call()


def test_verify_finds_what_does_not_survive():
    access = [[1, 2, 9], [2, 1, 3], [9, 3, 1]]
    best = ea.solve(access, 1 - np.eye(3), [2, 2, 2], survive=True, refine="mean")
    roomy = best.problem.replace(capacity=3)
    for changes, message in [
        ({"backup": None}, "no backups"),
        ({"backup": best.assignment}, "no other server as backup"),
        ({"backup": np.array([2, 0, 1])}, "max_terminal_delay"),
        ({"problem": best.problem.replace(capacity=[2, 1, 2])}, "after the loss of server 0"),
        ({"_copies": ()}, "after the loss of the database"),
        ({"certificate": np.zeros((0, 3), bool)}, "does not rule out"),
        ({"problem": roomy.replace(outliers=1)}, "does not rule out"),
    ]:
        with pytest.raises(ea.VerificationError, match=message):
            ea.verify(dataclasses.replace(best, **changes))


@pytest.mark.parametrize("seed", range(12))
def test_verify_refuses_a_plan_that_one_more_slot_would_beat(seed):
    problem = tight(seed, n=12, m=4)
    best, roomier = ea.solve(problem), problem.replace(capacity=problem.capacity + 1 + seed)
    claimed = dataclasses.replace(best, problem=roomier, certificate=np.ones((1, 4), bool))
    if surviving_optimum(roomier) < best.delay:
        with pytest.raises(ea.VerificationError, match="does not rule out"):
            ea.verify(claimed)
    else:
        ea.verify(claimed)


def test_a_time_limit_leaves_a_plan_that_survives():
    problem = tight(1, n=12, m=5).replace(databases=2)
    optimum = ea.solve(problem).delay
    errors = list(cut_short(partial(ea.least_mean, problem, gap=0)))
    assert all(error.lower_bound <= optimum for error in errors)
    plans = [error.best for error in errors if error.best]
    assert plans
    for plan in plans:
        check_survives(plan)
