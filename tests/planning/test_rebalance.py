"""The fewest moves, against a linear program."""

import dataclasses
import os

import dask.array as da
import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from edgealloc._model.moves import moves
from edgealloc._planning.deployment import deployment_of
from instances import KINDS, shrunk, with_delays, with_demand
from oracles import any_running, check_shares, dense, max_flow_optimum, most_kept, repeated

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600"))


@pytest.mark.parametrize("first", range(0, INSTANCES, 150))
def test_agrees_with_a_linear_program(first):
    for seed in range(first, first + 150):
        rng, problem = np.random.default_rng([seed, 3]), with_demand(seed)
        if seed % 3 == 0:
            problem = problem.replace(demand=None)
        optimum = max_flow_optimum(repeated(problem))
        if optimum == np.inf or not len(problem.demand):
            continue
        running, target = any_running(rng, problem), rng.choice([None, optimum + 2, np.inf])
        given = with_delays(
            problem, KINDS[rng.choice([k for k in KINDS if k != "dask"])](dense(problem))
        )
        current = sparse.csr_array(running)
        with shrunk(seed):
            best = ea.rebalance(given, current, delay=target, threads=rng.choice([1, 3]))
        ea.verify(best)
        assert (best.certificate is not None) == (best.delay == optimum)
        limit = optimum if target is None else target
        assert best.delay <= limit
        unserved = check_shares(dataclasses.replace(best, problem=problem))
        kept = np.minimum(best.shares.toarray(), running).sum()
        options = (most_kept(problem, running, site, limit) for site in problem.database_sites)
        assert (kept, -unserved) == max(filter(None, options)), seed

        deployment = deployment_of(given, current)
        listed = moves(deployment, best)
        assert listed.devices.sum() == np.minimum(running.sum(axis=1), problem.demand).sum() - kept
        assert (listed.origins != listed.targets).all() and (listed.devices > 0).all()
        assert (running[listed.terminals, listed.origins] >= listed.devices).all()
        if deployment.parts is None:
            assert np.count_nonzero(np.diff(best.shares.indptr) > 1) <= len(best.load), seed


def test_the_database_stays_unless_that_costs_a_move():
    moved = 0
    for seed in range(200):
        rng, earlier = np.random.default_rng([seed, 4]), with_demand(seed)
        problem = earlier.replace(capacity=rng.permutation(earlier.capacity))
        try:
            current, optimum = ea.solve(earlier), ea.solve(problem).delay
        except ea.InfeasibleError:
            continue
        if not len(problem.demand):
            continue
        best, running = ea.rebalance(problem, current), current.shares.toarray()
        kept = np.minimum(best.shares.toarray(), running).sum()
        in_place = most_kept(problem, running, current.database, optimum)
        assert (best.database == current.database) == (bool(in_place) and in_place[0] == kept), seed
        moved += best.database != current.database
    assert moved


@pytest.mark.parametrize("factor", [1, 2**40])
def test_an_optimal_deployment_stays_as_it_is(factor):
    for seed in range(100):
        small = with_demand(seed)
        scaled = {key: getattr(small, key) * factor for key in ("capacity", "outliers", "demand")}
        problem = small.replace(**scaled)
        if max_flow_optimum(repeated(small)) < np.inf:
            current = ea.solve(problem)
            best = ea.rebalance(problem, current)
            assert best.database == current.database and (best.shares != current.shares).nnz == 0


def named(terminals, servers, capacity):
    """Terminals and servers on a line, at the places that their names give."""
    far = np.abs(np.subtract.outer(terminals, servers))
    names = {
        "terminal_names": [f"t{t}" for t in terminals],
        "server_names": [f"s{i}" for i in servers],
    }
    return ea.Problem(far, np.zeros((len(servers),) * 2), capacity, **names)


def test_terminals_and_servers_are_matched_by_name():
    current = ea.solve(named([0, 1, 10, 11, 20], [0, 10, 20], 2), refine="mean")
    problem = named([21, 11, 10, 1, 20], [19, 10, 0], 2)
    best = ea.rebalance(problem, current, delay=30)
    assert best.to_frame()["server"].to_list() == ["s19", "s10", "s10", "s0", "s19"]
    listed = moves(deployment_of(problem, current), best)
    assert np.stack(listed, axis=1).tolist() == [[4, 3, 0, 1]]
    mapping = {"t0": "s0", "t1": "s10", "t11": "s0"}
    assert ea.rebalance(problem, mapping, delay=30).assignment[[3, 1]].tolist() == [1, 2]


def test_integer_ids_are_matched_too():
    def problem(ids):
        return ea.Problem(np.ones((len(ids), 2)), None, 2, terminal_names=ids)

    current = ea.evaluate(problem([7, 3, 9]), None, [1, 0, 1])
    assert ea.rebalance(problem([9, 4, 3, 7]), current).assignment.tolist() == [1, 0, 0, 1]


def test_those_that_move_get_the_least_mean():
    best = ea.rebalance(named([0, 9, 21], [0, 10, 20], 2), [0, -1, -1], delay=np.inf)
    assert best.assignment.tolist() == [0, 1, 2]


def test_new_devices_join_their_terminal():
    problem = named([4], [0, 5], 10)
    current = ea.evaluate(problem.replace(demand=2), 0, [0])
    assert ea.rebalance(problem.replace(demand=7), current, delay=4).shares.toarray().tolist() == [
        [7, 0]
    ]


def test_a_target_below_the_optimum_gives_the_optimum():
    with pytest.raises(ea.InfeasibleError, match=r"delay of 3; the optimum is 4, so ask for 4"):
        ea.rebalance(named([4], [0, 10], 1), [1], delay=3)
    with pytest.raises(ea.InfeasibleError, match="too few"):
        ea.rebalance(named([4], [0, 10], 0), [1], delay=3)


@pytest.mark.parametrize(
    ("current", "message"),
    [
        ([0], "current has shape"),
        (np.array([0, 2]), "terminal t2 on 2, which is no server"),
        (["s0", "s7"], r"current\[1\]"),
        (ea.solve([[1, 1]], None, 1), "current has 1 terminal and the problem has 2"),
        (ea.solve(named([5], [0, 10], 1)), "no terminal of current is in the problem"),
    ],
)
def test_what_cannot_be_matched_is_refused(current, message):
    with pytest.raises(ea.InputError, match=message):
        ea.rebalance(named([1, 2], [0, 10], 2), current)


def test_dask_is_refused():
    with pytest.raises(ea.InputError, match="rebalance"):
        ea.rebalance(ea.Problem(da.ones((2, 2)), None, 2), [0, 0])
