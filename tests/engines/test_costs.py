"""Budgets, and the questions about cost and coverage, against enumeration."""

import dataclasses
import itertools
import math
import os
import pickle
from bisect import bisect_left
from contextlib import closing
from decimal import Decimal
from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from clock import cut_short
from edgealloc._engines.siting import trial
from instances import each_on_any_path, with_choice
from oracles import (
    check,
    check_shares,
    dense,
    enumerated_optimum,
    on_paper,
    picks,
    textbook_mean,
)

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600")) // 3
PRICES = [[0, 1, 2, 3], [0.1, 0.2, 0.3, 0.7], [0.01, 0.02, 5000.01, 1e12, 1e12 - 0.01], [70, 99]]


def costed(seed):
    """Its budget is what some servers cost, or a step less."""
    rng, problem = np.random.default_rng([seed, 9]), with_choice(seed)
    m, kept = len(problem.capacity), problem.keep_servers
    cost = rng.choice(PRICES[seed % 4], m)
    some = np.union1d(np.flatnonzero(rng.random(m) < 0.7), kept)
    budget = max(on_paper(cost[some]) - Decimal("0.01") * (seed % 3 == 0), on_paper(cost[kept]))
    most = problem.max_servers if rng.random() < 0.5 else None
    return problem.replace(cost=cost, budget=float(budget), max_servers=most)


def totals(problem):
    """Each sum that some servers cost with the kept ones, ascending."""
    m, kept = len(problem.capacity), set(problem.keep_servers)
    sets = (set(itertools.compress(range(m), f)) for f in itertools.product([0, 1], repeat=m))
    return sorted({float(on_paper(problem.cost[list(some | kept)])) for some in sets})


def least_budget(problem, delay):
    def is_enough(budget):
        return enumerated_optimum(problem.replace(budget=budget)) <= min(delay, 1e308)

    budgets = totals(problem)
    return budgets[k] if (k := bisect_left(budgets, True, key=is_enough)) < len(budgets) else None


def check_cost(plan, problem):
    check_shares(dataclasses.replace(plan, problem=problem))
    assert set(plan.open_servers) == {*plan.application_servers, *problem.keep_servers}
    assert len(plan.open_servers) <= (problem.max_servers or np.inf)
    assert plan.cost == float(on_paper(problem.cost[plan.open_servers])) <= problem.budget


@pytest.fixture(params=range(0, INSTANCES, 100))
def seeds(request):
    with closing(each_on_any_path(range(request.param, request.param + 100))) as each:
        yield each


def test_the_optimum_within_a_budget(seeds):
    for seed in seeds:
        problem = costed(seed)
        if best := check(problem, enumerated_optimum(problem)):
            check_cost(best, problem)
        elif (least := least_budget(problem, np.inf)) is not None:
            with pytest.raises(ea.InfeasibleError, match="the least that will do") as error:
                ea.solve(problem)
            assert float(str(error.value).split()[-1].replace(",", "")) == least, seed


def test_the_cheapest(seeds):
    for seed in seeds:
        problem = costed(seed)
        delay = np.random.default_rng(seed).choice([*dense(problem).ravel(), np.inf])
        if (least := least_budget(problem, delay)) is None:
            with pytest.raises(ea.InfeasibleError):
                ea.cheapest(problem, delay)
            continue
        plan = ea.cheapest(problem, delay, refine=[None, "mean"][seed % 3 == 0])
        assert plan.cost == plan.problem.budget == least, seed
        assert plan.delay == enumerated_optimum(plan.problem) <= delay, seed
        check_cost(plan, plan.problem)
        ea.verify(plan)


def best_over_picks(problem, delay):
    """The least (unserved, total), by the textbook program on each pick."""
    closed = problem.replace(budget=None, max_servers=None, keep_servers=None)
    found = (
        textbook_mean(closed.replace(capacity=np.where(is_open, problem.capacity, 0)), delay)
        for servers, _ in picks(problem)
        for is_open in [np.isin(np.arange(len(problem.capacity)), servers)]
    )
    return min(filter(None, found))


def test_the_most_served_and_the_least_mean(seeds):
    for seed in seeds:
        problem = costed(seed)
        problem = problem.replace(budget=None, max_servers=None) if seed % 7 == 0 else problem
        delay = np.random.default_rng(seed).choice([*dense(problem).ravel(), 0, np.inf])
        fewest, total = best_over_picks(problem.replace(outliers=10**6), delay)
        plan = ea.most_served(problem, delay)
        assert plan.problem.outliers == fewest == check_shares(plan) and plan.delay <= delay, seed
        ea.verify(plan)
        low = ea.least_mean(plan.problem, delay, gap=0)
        assert low.mean_delay * low.load.sum() == pytest.approx(total), seed
        ea.verify(low)


@pytest.mark.parametrize("seed", range(12))
def test_the_curve_has_the_optimum_at_each_budget(seed):
    problem = costed(seed)
    for budget, delay in ea.budget_curve(problem, totals(problem)[::3]):
        assert delay == enumerated_optimum(problem.replace(budget=budget))
    if (best := enumerated_optimum(problem.replace(budget=None))) < np.inf:
        curve = ea.budget_curve(problem)
        assert curve[0].budget == least_budget(problem, np.inf)
        assert curve[-1] == (least_budget(problem, best), best)


@pytest.mark.parametrize("seed", range(40))
def test_planning_respects_the_budget(seed):
    problem = costed(seed)
    if enumerated_optimum(problem) == np.inf:
        problem = problem.replace(outliers=10**6)
    best, rng = ea.solve(problem), np.random.default_rng(seed)
    check_cost(
        ea.rebalance(problem, rng.integers(len(best.load), size=len(best.assignment))), problem
    )
    for remedy in ea.explain(best).remedies:
        assert enumerated_optimum(remedy.problem) == remedy.delay < best.delay
    for lost, _, _, delay in ea.failover(best):
        if sites := [j for j in problem.database_sites.tolist() if j != lost]:
            rest = problem.replace(
                capacity=np.where(np.arange(len(best.load)) == lost, 0, problem.capacity),
                keep_servers=[i for i in problem.keep_servers.tolist() if i != lost],
                **({"database_sites": sites} if problem.server_delay.any() else {}),
            )
            assert delay == enumerated_optimum(rest)


def one_server_each(cost, **options):
    """Terminal k is near server k alone, so a delay of 0 takes them all."""
    return ea.Problem(1 - np.eye(len(cost)), None, np.inf, cost=cost, **options)


@pytest.mark.parametrize(
    ("cost", "budget", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([3 * 0.1, 7 * 0.1], 1, True),
        (np.float32([0.1, 0.2, 0.7]), np.float32(1), True),
        ([0.1, 0.7], 0.1 + 0.7, True),
        ([2 / 3] * 3, 2, True),
        ([0.1, 0.2], 0.29999999999, False),
        ([1e12] * 9 + [0.01], 9e12, False),
        ([1e12] * 9 + [0.01], 9e12 + 0.01, True),
        ([1e12] * 46 + [0.01], 46e12, False),
        ([1e12] * 46 + [0.01], 46e12 + 0.01, True),
        ([1e300, 1e-300], 1e299, False),
        ([1e-300, 2e-300], 3e-300, True),
        ([0, 0], 0, True),
    ],
)
def test_what_fits_on_paper_fits(cost, budget, fits):
    best = ea.solve(one_server_each(cost, budget=budget))
    assert (best.delay == 0) == fits
    ea.verify(best)


@pytest.mark.parametrize("seed", range(20))
def test_costs_with_all_their_digits(seed):
    cost = 10 ** np.random.default_rng(seed).uniform(-2, 12, 6)
    plan = ea.cheapest(one_server_each(cost), 0)
    assert plan.cost == math.fsum(cost)
    assert ea.solve(one_server_each(cost, budget=plan.cost)).delay == 0
    assert ea.solve(one_server_each(cost, budget=plan.cost - 0.005)).delay == 1
    assert ea.cheapest(one_server_each(cost), 1).cost == cost.min()


@pytest.mark.parametrize("cost", [[1e12] * 60 + [0.01], [1e16, 0.01, 0.02], [1e300, 1e300]])
def test_a_total_that_a_float_barely_holds_is_a_budget_that_it_fits(cost):
    plan = ea.cheapest(one_server_each(cost), 0)
    assert plan.delay == 0 and plan.cost == plan.problem.budget == float(on_paper(cost))


def test_cents_count_beside_a_huge_cost_among_many_servers():
    """One cover of each set of small costs at a time would take forever."""
    cost = [1e12] + [0.01] * 40
    access = np.where(np.eye(41), 0, np.r_[np.inf, np.arange(1, 41)][:, None])
    best = ea.solve(access, None, np.inf, cost=cost, budget=1e12 + 0.2)
    assert (best.delay, best.cost) == (20, 1e12 + 0.2)
    ea.verify(best)


def test_a_cost_alone_changes_no_plan():
    plain = ea.solve([[1, 4], [2, 9]], [[0, 3], [3, 0]], 1)
    best = ea.solve(plain.problem.replace(cost=[5, 0.5]))
    assert (best.cost, plain.cost) == (5.5, 2)
    assert np.array_equal(best.certificate, plain.certificate)
    assert pickle.loads(pickle.dumps(best)).cost == 5.5


def test_verify_covers_the_budget():
    best = ea.solve(one_server_each([1, 2, 4], budget=6.5))
    with pytest.raises(ea.VerificationError, match="does not rule out"):
        ea.verify(dataclasses.replace(best, problem=best.problem.replace(budget=7)))
    with pytest.raises(ea.InputError, match=r"cost 7, but the budget is 6\.5"):
        ea.evaluate(best.problem, None, [0, 1, 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, -2]}, r"cost\['south'\] is -2"),
        ({"cost": [np.nan, 1]}, r"cost\['north'\] is missing"),
        ({"cost": {"north": 1, "south": None}}, r"cost\['south'\] is missing"),
        ({"cost": [1, np.inf]}, r"cost\['south'\] is inf"),
        ({"cost": [1, 10**400]}, "larger units"),
        ({"cost": [1, 2, 3]}, "one for each of 2 servers"),
        ({"budget": -1}, "budget is -1"),
        ({"budget": "9"}, "budget is '9'"),
        (
            {"cost": [1, 9], "budget": 8, "keep_servers": "south"},
            "keeping server .?south.? costs 9",
        ),
    ],
)
def test_bad_costs_are_named(options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.Problem([[1, 2]], None, 1, server_names=["north", "south"], **options)


def test_explain_names_the_budget():
    why = ea.explain(ea.solve(one_server_each([10, 10], budget=15)))
    assert why.sentences[0] == "No choice of servers within a budget of 15 does better than 1."
    assert (why.remedies[0].description, why.remedies[0].delay) == ("a budget of 20", 0)


def test_time_limits_hand_over_what_is_known():
    rng = np.random.default_rng(0)
    problem = ea.Problem(rng.random((30, 9)), None, 12, cost=rng.integers(1, 50, 9), budget=70)
    least = ea.cheapest(problem, 0.6).cost
    errors = list(cut_short(partial(ea.cheapest, problem, 0.6)))
    assert all(error.min_cost <= least for error in errors)
    assert min(error.best.cost for error in errors if error.best) == least
    plans = [
        getattr(error, "best", None) for error in cut_short(partial(ea.most_served, problem, 0.2))
    ]
    assert any(plans)
    for plan in filter(None, plans):
        assert plan.delay <= 0.2 and plan.cost <= 70
        ea.verify(plan)


def test_a_budget_that_is_too_small_is_said_even_if_the_least_is_hard_to_find(monkeypatch):
    monkeypatch.setattr(trial, "_FEW_NODES", 1)
    access = np.random.default_rng(0).random((300, 60))
    problem = ea.Problem(np.where(access < 0.2, access, np.inf), None, np.inf, budget=0)
    with pytest.raises(ea.InfeasibleError, match=r"the least that will do is between 1 and \d+"):
        ea.solve(problem)
