"""The fewest moves where servers or databases are chosen, against a program for each pick."""

import itertools
import os

import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from edgealloc._base.allowance import Allowance
from edgealloc._engines.siting import move_program
from edgealloc._model.problem import model_of, problem_of
from edgealloc._planning.deployment import deployment_of
from edgealloc._planning.rebalance import rebalanced
from instances import with_choice
from oracles import any_running, enumerated_optimum, most_kept

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "200"))


def site_changes(sites, copies):
    return (len(copies - set(sites)), len(set(sites) - copies)) if copies else (0, 0)


def enumerated_best(problem, running, copies, limit):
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
                    known[usable] = most_kept(plain, running, 0, limit)
                if found := known[usable]:
                    scores.append((-found[0], *site_changes(sites, copies), -found[1]))
    return min(scores)


@pytest.mark.parametrize("first", range(0, INSTANCES, 50))
def test_agrees_with_enumeration(first):
    for seed in range(first, first + 50):
        rng, problem = np.random.default_rng([seed, 6]), with_choice(seed)
        optimum, m = enumerated_optimum(problem), len(problem.capacity)
        if optimum == np.inf or not len(problem.demand) or not model_of(problem).has_limits:
            continue
        running, target = any_running(rng, problem), rng.choice([None, optimum * 1.4, np.inf])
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
        ) == enumerated_best(problem, running, copies, limit), seed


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


def test_what_cannot_be_exact_is_refused(monkeypatch):
    with pytest.raises(ea.InputError, match="exactly for 10,000,000 devices"):
        ea.rebalance(*crowded(move_program.MAX_DEVICES))
    monkeypatch.setattr(move_program, "MAX_PAIRS", 2)
    with pytest.raises(ea.InputError, match="too varied"):
        ea.rebalance(*crowded())
