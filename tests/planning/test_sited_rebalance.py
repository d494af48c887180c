"""The fewest moves where servers or databases are chosen, against a program for each pick."""

import itertools
import os

import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from edgealloc._base.allowance import Allowance
from edgealloc._engines.siting import move_bounds
from edgealloc._model.problem import model_of, problem_of
from edgealloc._planning.deployment import deployment_of
from edgealloc._planning.rebalance import rebalanced
from exact_flow import most_kept_exactly
from instances import with_choice
from oracles import any_running, enumerated_optimum, most_kept

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "200"))


def site_changes(sites, copies):
    return (len(copies - set(sites)), len(set(sites) - copies)) if copies else (0, 0)


def enumerated_best(problem, running, copies, limit, oracle):
    """The least (-kept, copies dropped, copies added, unserved)."""
    m, allowed, scores, known = len(problem.capacity), problem.database_sites.tolist(), [], {}
    for servers in itertools.combinations(range(m), min(problem.max_servers or m, m)):
        if not set(problem.keep_servers) <= set(servers):
            continue
        for count in range(1, problem.databases + 1):
            for sites in itertools.combinations(allowed, count):
                fed = model_of(problem).feed(list(sites)) <= min(limit, 1e308)
                usable = tuple(fed & np.isin(np.arange(m), servers))
                if usable not in known:
                    plain = problem_of(model_of(problem).without_database()).replace(
                        capacity=problem.capacity * usable
                    )
                    known[usable] = oracle(plain, running, 0, limit)
                if found := known[usable]:
                    scores.append((-found[0], *site_changes(sites, copies), -found[1]))
    return min(scores)


def check(rng, problem, running, optimum, oracle):
    """With any target, and any copies of the database running."""
    m, target = len(problem.capacity), rng.choice([None, optimum * 1.4, np.inf])
    copies = rng.permutation(m)[: rng.integers(4)].tolist() * model_of(problem).has_database
    deployment = deployment_of(problem, sparse.csr_array(running))
    if copies:
        deployment = deployment._replace(database=copies[0], copies=tuple(copies[1:]))
    best = rebalanced(problem, deployment, target, Allowance())
    ea.verify(best)
    limit = optimum if target is None else target
    assert best.delay <= limit and (best.certificate is not None) == (best.delay == optimum)
    copies = set(copies) & set(problem.database_sites.tolist())
    assert (
        -np.minimum(best.shares.toarray(), running).sum(),
        *site_changes(best.databases.tolist(), copies),
        problem.demand.sum() - best.load.sum(),
    ) == enumerated_best(problem, running, copies, limit, oracle)


@pytest.mark.parametrize("first", range(0, INSTANCES, 50))
def test_agrees_with_enumeration(first):
    for seed in range(first, first + 50):
        print("seed", seed)
        rng, problem = np.random.default_rng([seed, 6]), with_choice(seed)
        optimum = enumerated_optimum(problem)
        if optimum < np.inf and len(problem.demand) and model_of(problem).has_limits:
            check(rng, problem, any_running(rng, problem), optimum, most_kept)


def nearly_tied(rng):
    """Every count is within two of a multiple of a huge unit, so single devices decide."""
    n, m, most = rng.integers(4, 10), rng.integers(4, 8), rng.integers(2, 4)
    unit = rng.choice([10**7 + 19, 10**9, 2**36 - 1, 2**48])

    def huge(units):
        return units * unit + rng.integers(0, 3, np.shape(units))

    units = rng.integers(1, 3, n)
    running = np.zeros((n, m), np.int64)
    for share in 1, 0.2:
        running[np.arange(n), rng.integers(m, size=n)] += huge(rng.random(n) < share)
    databases = rng.integers(3)
    problem = ea.Problem(
        rng.integers(0, 4, (n, m)),
        rng.integers(0, 4, (m, m)) if databases else None,
        huge(-(-units.sum() // most) + rng.integers(0, 2, m)),
        demand=huge(units),
        outliers=int(huge(rng.integers(3))) if rng.random() < 0.4 else 0,
        max_servers=most,
        databases=max(databases, 1),
    )
    return problem, running


@pytest.mark.parametrize("first", range(0, INSTANCES, 50))
def test_single_moves_count_among_billions(first):
    for seed in range(first, first + 50):
        print("seed", seed)
        rng = np.random.default_rng([seed, 7])
        problem, running = nearly_tied(rng)
        try:
            optimum = ea.solve(problem).delay
        except ea.InfeasibleError:
            continue
        check(rng, problem, running, optimum, most_kept_exactly)


@pytest.mark.parametrize("factor", [1, 2**40])
def test_an_optimal_deployment_stays_as_it_is(factor):
    for seed in range(60):
        small = with_choice(seed).replace(outliers=0)
        if enumerated_optimum(small) < np.inf:
            problem = small.replace(capacity=small.capacity * factor, demand=small.demand * factor)
            current = ea.solve(problem)
            best = ea.rebalance(problem, current)
            assert best.databases.tolist() == current.databases.tolist(), seed
            assert (best.shares != current.shares).nnz == 0, seed


def crowded(demand=1):
    """Three servers run, and one must close."""
    access = [[1, 2, 9], [2, 1, 9], [2, 1, 9], [9, 9, 1]]
    return ea.Problem(access, None, np.inf, max_servers=2, demand=demand), [0, 1, 1, 2]


def test_the_server_that_closes_is_the_one_with_the_fewest_to_move():
    assert ea.rebalance(*crowded()).assignment.tolist() == [1, 1, 1, 2]
    assert ea.rebalance(*crowded([3, 1, 1, 1])).assignment.tolist() == [0, 0, 0, 2]


def test_a_delay_below_the_optimum_of_the_choice_is_refused():
    with pytest.raises(ea.InfeasibleError, match="the optimum is 2, so ask for 2"):
        ea.rebalance(*crowded(), delay=1)


def test_a_timeout_offers_no_plan_that_ignores_the_moves():
    with pytest.raises(TimeoutError) as caught:
        ea.rebalance(*crowded(), time_limit=0)
    assert not hasattr(caught.value, "best")


@pytest.mark.parametrize("unit", [10**9, 2**51 - 1])
def test_one_move_decides_which_server_closes(unit):
    more, fewer = [2 * unit + 1, unit, unit, 1], [2 * unit - 1, unit, unit, 1]
    assert ea.rebalance(*crowded(more)).assignment.tolist() == [0, 0, 0, 2]
    assert ea.rebalance(*crowded(fewer)).assignment.tolist() == [1, 1, 1, 2]


def test_picks_that_tie_are_not_tried_one_by_one():
    """Any 20 of 40 servers will do, but for the two terminals that reach just their own."""
    access = np.zeros((40, 40))
    access[:2] = np.where(np.eye(2, 40), 0, 9)
    demand = np.r_[1, 1, np.full(38, 10**12 + 1)]
    problem = ea.Problem(access, None, np.inf, max_servers=20, demand=demand)
    assert (ea.rebalance(problem, np.arange(40)).assignment != np.arange(40)).sum() == 20


def test_terminals_that_are_too_varied_are_refused(monkeypatch):
    monkeypatch.setattr(move_bounds, "MAX_PAIRS", 2)
    with pytest.raises(ea.InputError, match="too varied"):
        ea.rebalance(*crowded())
