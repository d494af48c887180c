"""Choosing among thousands of candidates. Small problems are made to take that way too."""

import dataclasses
import importlib
import os
from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from clock import cut_short
from edgealloc import _core
from edgealloc._engines import selection
from edgealloc._engines.sifting import cover, mean, search
from edgealloc._model.problem import model_of, problem_of
from edgealloc._proofs import witnesses
from instances import KINDS, on_any_path, with_choice, with_delays
from oracles import check, check_shares, dense, enumerated_optimum, textbook_mean

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600"))
checking = importlib.import_module("edgealloc._proofs.verify")


@pytest.fixture
def as_if_many(monkeypatch):
    for module, name, value in [
        (selection, "MANY_CANDIDATES", 0),
        (checking, "_MANY_SERVERS", 0),
        (witnesses, "_SIEVE", 3),
        (witnesses, "_AT_ONCE", 2),
        (cover, "_SAMPLE", 6),
        (search, "_SAMPLE_BY_HOPS", 2),
        (mean, "_AROUND", 2),
        (mean, "_SAMPLED", 2),
    ]:
        monkeypatch.setattr(module, name, value)


def candidates(seed):
    """Half of them are only a cover, and a third have a budget."""
    rng, problem = np.random.default_rng([seed, 13]), with_choice(seed)
    m, kept = len(problem.capacity), problem.keep_servers
    problem = problem.replace(outliers=0, max_servers=problem.max_servers or m)
    if seed % 4 < 2:
        problem = problem.replace(capacity=np.where(problem.capacity, np.inf, 0))
        problem = problem_of(model_of(problem).without_database())
    if seed % 3 == 0:
        cost = rng.integers(0, 5, m)
        problem = problem.replace(cost=cost, budget=cost[kept].sum() + rng.integers(8))
    return problem


@pytest.mark.parametrize("first", range(0, INSTANCES, 200))
def test_agrees_with_enumeration(first, as_if_many):
    for seed in range(first, first + 200):
        problem = given = candidates(seed)
        if not model_of(problem).has_database and len(problem.demand):
            kind = np.random.default_rng(seed).choice([k for k in KINDS if k != "dask"])
            delays = model_of(with_delays(problem, KINDS[kind](dense(problem)))).delays
            given = problem_of(model_of(problem).changed(delays=delays))
        with on_any_path(seed):
            best = check(given, enumerated_optimum(problem), threads=1 + seed % 3)
        if best is not None:
            check_shares(dataclasses.replace(best, problem=problem))


@pytest.mark.parametrize("first", range(0, INSTANCES // 3, 100))
def test_the_short_list_keeps_the_rules_and_its_bound_is_true(first, as_if_many, monkeypatch):
    for seed in range(first, first + 100):
        monkeypatch.setattr(_core.sizes, "rows_to_choose_by", [2, 100][seed // 4 % 2])
        problem = candidates(seed).replace(budget=None)
        if (optimum := enumerated_optimum(problem)) == np.inf or not problem.demand.any():
            continue
        delay = [optimum, 1.5 * optimum, np.inf][seed % 3]
        least = textbook_mean(problem, delay)[1] / problem.demand.sum()
        with on_any_path(seed):
            plan = ea.least_mean(problem, delay)
        check_shares(plan), ea.verify(plan)
        assert plan.delay <= delay and plan.mean_bound <= least * (1 + 1e-9), seed
        assert ea.least_mean(problem, delay, gap=0).mean_delay == pytest.approx(least), seed


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_planning_agrees_with_the_general_search(seed, request):
    problem = candidates(seed).replace(budget=None)
    if (delay := enumerated_optimum(problem)) == np.inf:
        problem = problem.replace(demand=0)

    def answers():
        best = ea.solve(problem)
        return (
            ea.cheapest(problem, delay).cost,
            ea.fewest_servers(problem, delay).problem.max_servers,
            list(ea.server_curve(problem)),
            [loss.reoptimized_delay for loss in ea.failover(best)],
            ea.explain(best).cause in ("none", "remote"),
        )

    general = answers()
    request.getfixturevalue("as_if_many")
    assert answers() == general


def towns(count, seed=0):
    rng = np.random.default_rng(seed)
    return ea.Sites(lat=rng.normal(50, 2, count), lon=rng.normal(9, 3, count))


@pytest.mark.parametrize(
    "options", [{"databases": 0}, {"databases": 2}, {"load": 0.8, "databases": 0}]
)
def test_every_town_agrees_with_the_general_search(options, monkeypatch):
    sites, capacity = towns(1001), None if "load" in options else np.inf
    problem = ea.Problem.from_coordinates(sites, sites, capacity, max_servers=4, **options)
    best = ea.solve(problem, refine="mean")
    ea.verify(best)
    assert 0 < best.mean_bound <= best.mean_delay
    monkeypatch.setattr(selection, "MANY_CANDIDATES", np.inf)
    assert ea.solve(problem).delay == best.delay


def test_beyond_10_000_servers_only_a_cover_is_taken(tmp_path):
    sites = towns(12_000)
    problem = ea.Problem.from_coordinates(sites, sites, np.inf, max_servers=3, databases=0)
    best = ea.solve(problem)
    ea.verify(best)
    ea.report(best, tmp_path / "plan.html")
    assert "12,000 candidates" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    with pytest.raises(ea.VerificationError, match="does not rule out"):
        ea.verify(dataclasses.replace(best, problem=problem.replace(max_servers=4)))
    for call in [
        partial(ea.solve, problem.replace(max_servers=None)),
        partial(ea.solve, problem.replace(capacity=5000)),
        partial(ea.solve, problem.replace(outliers=1)),
        partial(ea.solve, ea.Problem.from_coordinates(sites, sites, np.inf, max_servers=3)),
        partial(ea.least_mean, problem, gap=0.1),
        partial(ea.explain, best),
        partial(ea.failover, best),
        partial(ea.rebalance, problem, best),
    ]:
        with pytest.raises(ea.InputError, match=r"12,000 servers\. Beyond 10,000"):
            call()
    with pytest.raises(ea.InputError, match="the limit is 100,000"):
        ea.Problem.from_coordinates(sites, towns(100_001), np.inf)


def test_a_bad_delay_is_named_although_few_rows_are_read(as_if_many):
    access = np.ones((40, 5))
    access[17, 3] = -1
    with pytest.raises(ea.InputError, match=r"terminal_delay\[17, 3\]"):
        ea.solve(access, None, np.inf, max_servers=2)


@pytest.mark.parametrize("options", [{"databases": 0}, {"databases": 2}])
def test_a_search_that_is_stopped_has_a_plan_before_it_has_a_bound(options, as_if_many):
    sites = towns(40)
    problem = ea.Problem.from_coordinates(sites, sites, np.inf, max_servers=4, **options)
    optimum, errors = ea.solve(problem).delay, list(cut_short(partial(ea.solve, problem)))
    bounded = [error for error in errors if error.lower_bound > 0]
    assert bounded
    for error in bounded:
        assert error.lower_bound <= optimum <= error.best.delay
        ea.verify(error.best)
