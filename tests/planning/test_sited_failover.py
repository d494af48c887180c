"""The loss of a server where servers or databases are chosen, against enumeration."""

import dataclasses
from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from clock import after, with_clock
from edgealloc._model.problem import model_of
from instances import with_choice
from oracles import dense, enumerated_optimum, max_flow_optimum, on_pick


def repaired(plan, lost):
    problem, shares = plan.problem, plan.shares.toarray()
    is_open = (plan.load > 0) | (problem.max_servers is None)
    is_open[problem.keep_servers] = True
    is_open[lost], stays = False, shares > 0
    stays[:, lost] = False
    moving = problem.replace(
        capacity=problem.capacity - plan.load,
        demand=shares[:, lost],
        outliers=problem.outliers - int(problem.demand.sum() - plan.load.sum()),
    )
    options = [[0]]
    if model_of(problem).has_database:
        copies = [i for i in plan.databases if i != lost]
        options = [copies] if copies else [[i] for i in problem.database_sites if i != lost]
    delays = [np.inf]
    for sites in options:
        others = np.maximum(dense(problem), problem.server_delay[sites].min(axis=0))[stays]
        moved = max_flow_optimum(on_pick(moving, np.flatnonzero(is_open), sites))
        delays.append(others.max(initial=moved))
    return min(delays)


def reoptimized(problem, lost):
    rest = problem.replace(
        capacity=np.where(np.arange(len(problem.capacity)) == lost, 0, problem.capacity),
        keep_servers=[i for i in problem.keep_servers if i != lost] or None,
    )
    if model_of(problem).has_database:
        if not (sites := [i for i in problem.database_sites if i != lost]):
            return np.inf
        rest = rest.replace(database_sites=sites)
    return enumerated_optimum(rest)


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_agrees_with_enumeration(first):
    for seed in range(first, first + 40):
        problem = with_choice(seed)
        try:
            plan = ea.solve(problem, refine="mean" if seed % 2 else None)
            if seed % 3 == 0:  # a plan that is valid, but made for other delays
                plan = worse_plan(problem)
        except ea.InfeasibleError:
            continue
        expected = [
            (lost, load, repaired(plan, lost), reoptimized(problem, lost))
            for lost, load in enumerate(plan.load)
        ]
        assert list(ea.failover(plan)) == expected, seed


def worse_plan(problem):
    plan = ea.solve(problem.replace(outliers=0, databases=1))
    return dataclasses.replace(plan, problem=problem, certificate=None)


def on_a_line(terminals, servers, **options):
    terminals, servers = np.array(terminals)[:, None], np.array(servers)
    backbone = abs(servers[:, None] - servers) if "databases" in options else None
    return ea.Problem(abs(terminals - servers), backbone, np.inf, **options)


def test_a_closed_server_takes_no_one_and_is_not_shown():
    losses = ea.failover(ea.solve(on_a_line([0, 10], [0, 1, 10, 50], max_servers=2)))
    assert list(losses) == [(0, 1, 10, 1), (1, 0, 0, 0), (2, 1, 10, 9), (3, 0, 0, 0)]
    lines = str(losses).splitlines()
    assert [line.split()[0] for line in lines[1:-1]] == ["0", "2"]
    assert lines[-1] == "and 2 closed servers"


def test_a_closed_server_costs_no_search():
    """Every search looks at the clock, and there is not time for one look per closed server."""
    closed = range(50, 150)
    plan = ea.solve(on_a_line([0, 10], [0, 1, 10, *closed], max_servers=2))
    losses = with_clock(partial(ea.failover, plan, progress=False), after(len(closed)))
    assert [loss.reoptimized_delay for loss in losses] == [1, 0, 9, *[0] * len(closed)]


def test_the_servers_of_a_lost_database_turn_to_the_nearest_copy():
    plan = ea.solve(on_a_line([0, 20], [0, 1, 2, 20], databases=2, database_sites=[1, 2, 3]))
    assert plan.databases.tolist() == [1, 3]
    assert ea.failover(plan)[1][2:] == (20 - min(plan.application_servers), 2)


def test_the_loss_of_a_kept_server_frees_its_place():
    plan = ea.solve(on_a_line([0, 10], [0, 10, 50], max_servers=2, keep_servers=2))
    assert ea.failover(plan)[2] == (2, 0, 10, 0)


def test_the_time_limit_holds():
    plan = ea.solve(on_a_line([0, 10], [0, 1, 10], max_servers=2))
    with pytest.raises(TimeoutError):
        ea.failover(plan, time_limit=0)
