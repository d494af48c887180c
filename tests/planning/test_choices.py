"""Capacities, explanations and deployments where servers or databases are chosen."""

import pickle

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._engines.siting import engine, trial
from edgealloc._model.problem import model_of
from instances import with_choice
from oracles import enumerated_optimum


@pytest.fixture
def line():
    """Servers at 0, 10, 20 and 30 on a line, each with a terminal 1 away."""
    at = np.arange(4) * 10.0
    apart = abs(at[:, None] - at)
    return ea.Problem(apart + 1, apart, 4, server_names=list("abcd"))


@pytest.mark.parametrize("first", [0, 30])
def test_capacities_agree_with_enumeration(first, monkeypatch):
    for seed in range(first, first + 30):
        for name, usual in ("_FEW_STEPS", 2), ("_MANY_STEPS", 20):
            monkeypatch.setattr(trial, name, usual * (seed % 3 > 0))
        problem = with_choice(seed)

        def at(capacity, problem=problem):
            return (
                enumerated_optimum(problem.replace(capacity=capacity)) if capacity >= 0 else np.inf
            )

        capacities = [*np.random.default_rng(seed).integers(0, problem.demand.sum() + 2, 3), 999]
        points = [(capacity, at(capacity)) for capacity in capacities]
        assert list(ea.capacity_curve(problem, capacities)) == points, seed
        if (least := points[-1][1]) > 0:
            with pytest.raises(ea.InfeasibleError):
                ea.required_capacity(problem, least - 0.5)
        if least == np.inf:
            continue
        for delay in {np.inf, *(delay for _, delay in points)}:
            enough = ea.required_capacity(problem, delay)
            assert at(enough) <= min(delay, 1e99) < at(enough - 1), seed
        curve = ea.capacity_curve(problem)
        assert curve[0].delay < at(curve[0].capacity - 1) == np.inf
        assert curve[-1].delay == least < at(curve[-1].capacity - 1)


def test_the_load_counts_the_servers_allowed(line):
    rows = repr(ea.capacity_curve(line.replace(max_servers=2), [2, 4])).splitlines()
    assert [row.split()[1] for row in rows] == ["Load", "100%", "50%"]


@pytest.mark.parametrize("exact", [True, False])
def test_explanations_agree_with_enumeration(exact, monkeypatch):
    monkeypatch.setattr(engine, "FEW_SERVERS", 32 * exact)
    causes, proven = set(), set()
    for seed in range(150):
        problem = with_choice(seed)
        if enumerated_optimum(problem) == np.inf:
            continue
        best = ea.solve(problem)
        why = ea.explain(best)
        causes.add(why.cause)
        assert why.sentences == ea.explain(best, threads=3).sentences
        for remedy in pickle.loads(pickle.dumps(why.remedies)):
            least = enumerated_optimum(remedy.problem)
            assert least <= remedy.delay < best.delay and (
                least == remedy.delay or not remedy.proven
            )
            said = next(s for s in why.sentences if s.lower().startswith(remedy.description))
            assert ("at most" in said) != remedy.proven
            proven.add(remedy.proven)

        def helps(best=best, **change):
            return enumerated_optimum(best.problem.replace(**change)) < best.delay

        if "More capacity would not help." in why.sentences:
            assert not helps(capacity=np.inf), seed
        lifted = {"databases": 99} if problem.databases > 1 else {}
        assert helps(max_servers=None, **lifted) == (why.cause in ("servers", "databases")), seed
        if exact:
            assert helps(max_servers=None) == (why.cause == "servers"), seed
            named = {remedy.description for remedy in why.remedies}
            more = problem.max_servers and problem.max_servers + 1
            assert helps(max_servers=more) == ("one more server" in named), seed
            if model_of(problem).has_database:
                assert helps(databases=problem.databases + 1) == ("one more database" in named)
        if why.cause in ("remote", "capacity", "backbone"):
            room = problem.capacity[why.servers].sum() + problem.outliers
            assert problem.demand[why.terminals].sum() - room == why.missing_slots > 0, seed
    assert causes >= {"remote", "capacity", "backbone", "servers", "none"}
    assert proven == {True, exact}


def test_too_few_databases_are_named(line):
    why = ea.explain(ea.solve(line.replace(databases=3)))
    assert why.cause == "databases"
    assert why.sentences[:4] == (
        "No choice of 3 databases does better than 10.",
        "With a database on every site, the optimum would be 1.",
        "More capacity would not help.",
        "One more database would give 1.",
    )


def test_evaluate_takes_several_databases(line):
    problem = line.replace(databases=2, max_servers=3)
    for sites in ["d", "a"], (0, "d"), np.array([3, 0]):
        given = ea.evaluate(problem, sites, [0, 1, 3, 3])
        assert (given.databases.tolist(), given.max_database_delay) == ([0, 3], 10)
        ea.verify(given)
    assert ea.evaluate(problem, "a", [0, 1, 3, 3]).delay == 30


@pytest.mark.parametrize(
    ("database", "assignment", "message"),
    [
        ([0, 1, 2], [0, 0, 0, 0], "3 databases, but the problem's databases is 2"),
        ([0, 1], [0, 1, 2, 3], "uses 4 servers, but max_servers is 3"),
        ([], [0, 0, 0, 0], "database is empty"),
        (None, [0, 0, 0, 0], "database holds None"),
        (["a", "e"], [0, 0, 0, 0], "database names no server 'e'"),
        ([True, False, False, True], [0, 0, 0, 0], "looks like a mask"),
    ],
)
def test_evaluate_refuses(line, database, assignment, message):
    with pytest.raises(ea.InputError, match=message):
        ea.evaluate(line.replace(databases=2, max_servers=3), database, assignment)
