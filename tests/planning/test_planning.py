import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgealloc as ea
from instances import awkward, tiny_problems
from oracles import allocations, brute_force, dense, max_flow_optimum


@pytest.fixture
def named():
    return ea.Problem(
        [[1, 4, np.inf], [2, 9, 3], [7, 5, 6]],
        [[0, 3, 2], [3, 0, np.inf], [2, 8, 0]],
        [2, 1, 1],
        terminal_names=["a", "b", "c"],
        server_names=["north", "south", "west"],
    )


def feasible(problem):
    return [allocation for allocation in allocations(problem) if allocation[0] < np.inf]


@given(tiny_problems(outliers=1), st.randoms())
def test_evaluate_measures_any_valid_deployment(problem, random):
    if choices := feasible(problem):
        delay, _, total, site, assignment = random.choice(choices)
        given = ea.evaluate(problem, site, assignment)
        assert (given.delay, given.certificate) == (delay, None)
        assert np.nansum(given.terminal_delays) == pytest.approx(total)
        ea.verify(given)


@pytest.mark.parametrize(
    "assignment",
    [
        np.array([0, 2, 1], np.uint8),
        np.array([0.0, 2.0, 1.0]),
        ["north", 2, "south"],
        {"c": "south", "a": 0, "b": "west"},
        pd.Series(["south", "north", "west"], ["c", "a", "b"]),
    ],
)
def test_evaluate_takes_positions_names_and_labels(named, assignment):
    assert ea.evaluate(named, "north", assignment).assignment.tolist() == [0, 2, 1]


@pytest.mark.parametrize(
    ("database", "assignment", "message"),
    [
        (0, [1, 1, 0], "server south holds 2 terminals, above its capacity of 1"),
        (0, [2, 0, 0], "terminal a is assigned to server west, a forbidden pair"),
        (1, [0, 2, 0], "server west holds terminals, but the path"),
        (0, [0, None, 0], "leaves terminal b unserved"),
        (0, np.array([0, 2**32, 1]), "no server's position"),
        (0, [0, "east", 1], r"assignment\[1\] names no server 'east'"),
        (0, [0, 0.5, 1], r"assignment\[1\] holds 0.5"),
        (0, {"a": 0, "b": 0}, "missing 'c'"),
        (0, [0, 1], "a server for each of 3 terminals"),
        (3, [0, 0, 1], "database holds position 3"),
    ],
)
def test_evaluate_refuses(named, database, assignment, message):
    with pytest.raises(ea.InputError, match=message):
        ea.evaluate(named, database, assignment)


@given(tiny_problems(outliers=2), st.sampled_from([0, 1, 2, 4, 8, np.inf]))
def test_capacities_agree_with_brute_force(problem, delay):
    optima = [brute_force(problem.replace(capacity=c)) for c in range(6)]
    assert list(ea.capacity_curve(problem, range(6))) == list(enumerate(optima))
    enough = [c for c, optimum in enumerate(optima) if optimum <= delay and optimum < np.inf]
    if not enough:
        with pytest.raises(ea.InfeasibleError):
            ea.required_capacity(problem, delay)
        return
    assert ea.required_capacity(problem, delay) == enough[0]
    useful = range(optima.count(np.inf), optima.index(optima[-1]) + 1)
    assert list(ea.capacity_curve(problem)) == [(c, optima[c]) for c in useful]


def test_the_curve_runs_from_just_enough_to_no_more_use():
    problem = ea.networks.cost239(2000)
    curve = ea.capacity_curve(problem)
    assert (len(curve), curve[0].capacity) == (16, 182)
    assert curve[-1].delay == max_flow_optimum(problem.replace(capacity=np.inf))
    assert max_flow_optimum(problem.replace(capacity=curve[-1].capacity - 1)) > curve[-1].delay
    assert list(pickle.loads(pickle.dumps(curve))) == list(curve)


def test_an_unreachable_delay_names_the_terminal_and_the_limit(named):
    with pytest.raises(ea.InfeasibleError, match=r"terminal c can reach no.*optimum is 5") as error:
        ea.required_capacity(named, 4)
    assert error.value.terminals.tolist() == [2]


@given(tiny_problems(outliers=2), st.randoms(), st.booleans())
def test_failover_agrees_with_brute_force(problem, random, optimal):
    if not (choices := feasible(problem)):
        return
    before = ea.solve(problem) if optimal else ea.evaluate(problem, *random.choice(choices)[3:])
    rows = ea.failover(before)
    assert [(row.server, row.displaced) for row in rows] == list(enumerate(before.load))
    for lost, row in enumerate(rows):
        left = [(d, j, a) for d, _, _, j, a in choices if j != lost and lost not in a]
        repairs = [
            delay
            for delay, site, assignment in left
            if before.database in (site, lost)
            and all(
                old in (new, lost) for old, new in zip(before.assignment, assignment, strict=True)
            )
        ]
        assert row.delay == min(repairs, default=np.inf)
        assert row.reoptimized_delay == min((delay for delay, _, _ in left), default=np.inf)


def test_failover_from_coordinates_agrees_with_pinning_the_other_terminals():
    problem = ea.networks.kanto(300, load=0.7)
    best = ea.solve(problem, refine="mean")
    for lost, row in enumerate(ea.failover(best)):
        others = np.arange(8) != lost
        homes = best.assignment[:, None]
        access = np.where((homes == lost) | (homes == np.arange(8)), dense(problem), np.inf)
        sites = np.flatnonzero(others) if lost == best.database else best.database
        pinned = ea.Problem(
            access, problem.server_delay, problem.capacity * others, database_sites=sites
        )
        assert row.delay == max_flow_optimum(pinned)


def test_long_answers_show_progress_and_stop(named, capsys):
    best = ea.solve(named)
    assert "north" in str(ea.failover(best))
    assert capsys.readouterr().err == ""
    ea.failover(best, progress=True)
    assert "100%" in capsys.readouterr().err
    with pytest.raises(TimeoutError):
        ea.capacity_curve(named, time_limit=0)


def check_explanation(problem, optimum):
    best = ea.solve(problem)
    why = ea.explain(best)
    assert (why.cause == "none") == (best.delay == 0)
    if best.delay == 0:
        return why
    near = (dense(problem)[why.terminals] < best.delay).any(axis=0) & (problem.capacity > 0)
    linked = problem.server_delay[best.database] < best.delay
    assert np.array_equal(why.servers, np.flatnonzero(near & linked))
    assert np.array_equal(why.distant_servers, np.flatnonzero(near & ~linked))
    room = problem.capacity[why.servers].sum() + problem.outliers
    assert why.missing_slots == len(why.terminals) - room > 0
    for remedy in why.remedies:
        assert optimum(remedy.problem) == remedy.delay < best.delay
    is_useless = optimum(problem.replace(capacity=np.inf)) == best.delay
    assert ("More capacity would not help." in why.sentences) == is_useless
    return why


@given(tiny_problems(outliers=1))
def test_explanations_are_true_and_their_remedies_work(problem):
    if brute_force(problem) < np.inf:
        check_explanation(problem, brute_force)


def test_seeded_explanations_cover_every_cause():
    problems = (awkward(seed, [9, 40], [2, 5, 9]).replace(outliers=seed % 2) for seed in range(120))
    solvable = (problem for problem in problems if max_flow_optimum(problem) < np.inf)
    causes = {check_explanation(problem, max_flow_optimum).cause for problem in solvable}
    assert causes >= {"remote", "capacity", "backbone"}


@pytest.mark.parametrize(
    ("access", "backbone", "options", "said", "changed"),
    [
        ([[1, 2], [9, 8]], 1, {}, "Terminal 1 is at least 8 from every server.", {}),
        (
            [[1, 2], [9, 8]],
            1,
            {},
            "Leaving up to 1 terminal unserved would give 1.",
            {"outliers": 1},
        ),
        ([[1, 6], [2, 7]], 1, {}, "1 more slot on server a would give 2.", {"capacity": [2, 1]}),
        (
            [[1, 9], [9, 2]],
            5,
            {"database_sites": "a"},
            "uses server b, over a backbone path of 5",
            {},
        ),
        (
            [[1, 9], [9, 2]],
            5,
            {"database_sites": "a"},
            "A path with no delay from server a to server b would give 2.",
            {"server_delay": [[0, 0], [5, 0]]},
        ),
        (
            [[9, 2]],
            5,
            {"database_sites": "a"},
            "Letting the database go on any server would give 2.",
            {"database_sites": None},
        ),
    ],
)
def test_what_is_said_holds_when_done_by_hand(access, backbone, options, said, changed):
    arguments = {"server_delay": backbone * (1 - np.eye(2)), "capacity": 1, **options}
    assert said in str(ea.explain(ea.solve(access, **arguments, server_names=["a", "b"])))
    if changed:
        after = ea.Problem(access, **arguments | changed, server_names=["a", "b"])
        assert said.endswith(f"would give {brute_force(after):g}.")


def test_wrong_arguments_are_named(named):
    with pytest.raises(ea.InputError, match="has no proof"):
        ea.explain(ea.evaluate(named, 0, [0, 0, 1]))
    with pytest.raises(ea.InputError, match="not Problem"):
        ea.failover(named)
    with pytest.raises(ea.InputError, match=r"pass its \.problem"):
        ea.capacity_curve(ea.solve(named))
    with pytest.raises(ea.InputError, match=r"capacities\[1\] is 2.5"):
        ea.capacity_curve(named, [2, 2.5])
    with pytest.raises(ea.InputError, match="delay is -1"):
        ea.required_capacity(named, -1)


@pytest.mark.parametrize(
    ("options", "loads"),
    [
        ({}, ["250%", "125%", "50%"]),
        ({"outliers": 6}, ["100%", "50%", "20%"]),
        ({"outliers": 12}, ["0%", "0%", "0%"]),
        ({"outliers": 26, "demand": [3] * 10}, ["100%", "50%", "20%"]),
        ({"outliers": 8, "max_servers": 2}, ["100%", "50%", "20%"]),
    ],
)
def test_the_load_is_of_the_devices_that_must_be_served(options, loads):
    curve = ea.capacity_curve(ea.Problem(np.ones((10, 4)), None, 10, **options), [1, 2, 5])
    assert [line.split()[1] for line in str(curve).splitlines()[1:]] == loads
    assert [delay < np.inf for _, delay in curve] == [int(load[:-1]) <= 100 for load in loads]
