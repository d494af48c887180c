"""Choosing servers and databases, against enumeration and published optima."""

import csv
import dataclasses
import itertools
import os
import pickle
import signal
import subprocess
import sys
import threading
from functools import partial

import dask.array as da
import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import edgealloc as ea
from clock import with_clock
from edgealloc._engines.siting import trial
from edgealloc._model.problem import model_of, problem_of
from instances import KINDS, geographic, shrunk, with_choice, with_delays
from oracles import (
    check,
    check_shares,
    dense,
    enumerated_optimum,
    least_total,
    max_flow_optimum,
    on_pick,
    picks,
)

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600"))

EFFORT = {
    name: getattr(trial, name)
    for name in (
        "_FEW_STEPS",
        "_MANY_STEPS",
        "_STEPS_PER_ITERATION",
        "_FEW_NODES",
    )
}


@pytest.mark.parametrize("first", range(0, INSTANCES, 150))
def test_agrees_with_enumeration(first, monkeypatch):
    for seed in range(first, first + 150):
        rng, problem = np.random.default_rng([seed, 6]), with_choice(seed)
        # Without swaps, the integer program finds every pick; without nodes, bisection comes first.
        for name, usual in EFFORT.items():
            monkeypatch.setattr(trial, name, usual * (rng.random() < 0.6))
        kind = (
            KINDS[rng.choice([k for k in KINDS if k != "dask"])]
            if len(problem.demand)
            else np.array
        )
        given = with_delays(problem, kind(dense(problem)))
        given = (
            given
            if model_of(problem).has_database
            else problem_of(model_of(given).without_database())
        )
        refine = rng.choice(["mean", None])
        with shrunk(seed):
            best = check(
                given, enumerated_optimum(problem), refine=refine, threads=rng.choice([1, 3])
            )
        if best is None:
            continue
        left_out = check_shares(dataclasses.replace(best, problem=problem))
        chosen = {*best.application_servers, *problem.keep_servers}
        assert len(chosen) <= (problem.max_servers or np.inf), seed
        assert len(best.databases) <= problem.databases and best.database == best.databases[0]
        assert set(best.databases) <= set(problem.database_sites)
        if refine and best.load.any():
            terminals, servers = best.shares.nonzero()
            plain = on_pick(problem, list(chosen), best.databases)
            total = dense(problem)[terminals, servers] @ best.shares.data
            assert total == pytest.approx(least_total(plain, best.delay, left_out)), seed


def test_the_enumeration_agrees_with_maximum_flows():
    for seed in range(40):
        problem = with_choice(seed)
        sites = problem.database_sites
        optima = [
            max_flow_optimum(on_pick(problem, servers, chosen))
            for servers, _ in picks(problem)
            for chosen in itertools.combinations(sites, min(problem.databases, len(sites)))
        ]
        assert min(optima) == enumerated_optimum(problem), seed


def over_all_picks(problem):
    """By a plain solve for each pick, which takes any demand and any number of terminals."""
    access, m, best = dense(problem), len(problem.capacity), np.inf
    for servers, sites in itertools.product(
        itertools.combinations(range(m), problem.max_servers),
        itertools.combinations(range(m), problem.databases),
    ):
        feed = np.tile(problem.server_delay[np.ix_(sites, servers)].min(axis=0), (len(servers), 1))
        options = {"demand": problem.demand, "outliers": problem.outliers}
        plain = ea.Problem(access[:, servers], feed, problem.capacity[list(servers)], **options)
        if plain.capacity.sum() + plain.outliers >= plain.demand.sum():
            best = min(best, ea.solve(plain).delay)
    return best


@pytest.mark.parametrize("unit", [10**5, 2**46])
def test_one_device_decides_among_very_many(unit, monkeypatch):
    """The integer program's rows are rounded, and cannot tell these picks apart."""
    for seed in range(120):
        rng = np.random.default_rng([seed, 7])
        monkeypatch.setattr(trial, "_MANY_STEPS", 20 * (seed % 2))
        monkeypatch.setattr(trial, "_FEW_STEPS", 2 * (seed % 2))
        problem = ea.Problem(
            rng.integers(0, 30, (8, 6)),
            rng.integers(0, 20, (6, 6)),
            unit * rng.integers(3, 8, 6) + rng.integers(-2, 3, 6),
            demand=unit * rng.integers(1, 3, 8) + rng.integers(-1, 2, 8),
            outliers=unit * rng.choice([0, 0, 1, 3]),
            max_servers=3,
            databases=1 + seed % 2,
        )
        check(problem, over_all_picks(problem))


@pytest.mark.parametrize("outliers", [0, 300])
def test_many_terminals_at_any_number_of_threads(outliers):
    access, backbone, capacity = geographic(1, 40_000, 7, load=0.4)
    problem = ea.Problem(access, backbone, capacity, max_servers=4, outliers=outliers)
    one, three = (check(problem, over_all_picks(problem), threads=k) for k in (1, 3))
    assert np.array_equal(one.assignment, three.assignment)


def test_coordinates_give_what_their_matrix_gives():
    rng = np.random.default_rng(0)
    terminals, servers = (ea.Sites(lat=rng.random(k), lon=rng.random(k)) for k in (3000, 7))
    problem = ea.Problem.from_coordinates(terminals, servers, 1100, max_servers=3, databases=2)
    check(problem, over_all_picks(problem), refine="mean")


def test_published_optima(data):
    with (data / "p-center" / "optima.csv").open() as table:
        cases = list(csv.DictReader(table))
    for case in cases:
        numbers = np.array((data / "p-center" / case["file"]).read_text().split(), int)
        lengths = np.zeros((numbers[0], numbers[0]))
        for a, b, length in numbers[3:].reshape(-1, 3):
            lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
        most, capacity = int(case["max_servers"]), float(case["capacity"])
        problem = ea.Problem(shortest_path(lengths), None, capacity, max_servers=most)
        check(problem, float(case["delay"]))
    assert cases


def test_no_certificate_proves_a_plan_that_is_not_optimal():
    tried = 0
    for seed in range(500):
        problem = with_choice(seed)
        if len(problem.keep_servers) or (problem.max_servers or 1) == 1:
            continue
        try:
            best = ea.solve(problem)
            worse = ea.solve(problem.replace(max_servers=problem.max_servers - 1))
        except ea.InfeasibleError:
            continue
        m = len(problem.capacity)
        every_set = np.array(list(itertools.product([False, True], repeat=m)) * 2)
        ea.verify(dataclasses.replace(best, certificate=every_set))
        if worse.delay > best.delay:
            tried += 1
            for rows in worse.certificate, every_set, every_set[:0]:
                with pytest.raises(ea.VerificationError, match="does not rule out a lower"):
                    ea.verify(dataclasses.replace(worse, problem=problem, certificate=rows))
    assert tried > 10


LINE = np.abs(np.subtract.outer([0, 1, 10, 11, 20, 21], [0, 10, 20]))
BACKBONE = LINE[::2]


def test_verify_holds_the_limits():
    best = ea.solve(LINE, BACKBONE, 6, databases=3)
    assert (best.delay, best.databases.tolist()) == (1, [0, 1, 2])
    for change, message in [
        ({"max_servers": 2}, "uses 3 servers, but max_servers is 2"),
        ({"databases": 2}, "has 3 databases, but the problem's databases is 2"),
        ({"database_sites": [0, 1]}, "server 2 may not hold"),
    ]:
        with pytest.raises(ea.VerificationError, match=message):
            ea.verify(dataclasses.replace(best, problem=best.problem.replace(**change)))


def test_a_kept_server_counts_even_if_it_is_of_no_use():
    assert ea.solve(LINE, None, [6, 6, 0], max_servers=2).delay == 11
    best = ea.solve(LINE, None, [6, 0, 6], max_servers=2, keep_servers=1)
    assert best.delay == 20 and pickle.loads(pickle.dumps(best)).problem.keep_servers == [1]


def test_refining_uses_the_servers_that_are_left_over():
    access = np.r_[LINE, [[50, 50, 50]]]
    assert ea.solve(access, None, 7, max_servers=2, refine="mean").load.tolist().count(0) == 1


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_servers": 0}, ea.InputError, "max_servers is 0; it must be a whole number, 1 or"),
        ({"databases": -1}, ea.InputError, "databases is -1"),
        ({"max_servers": 1, "keep_servers": [0, 2]}, ea.InputError, "holds 2 servers, but max_"),
        ({"keep_servers": [5]}, ea.InputError, "keep_servers"),
        ({"max_servers": 1}, ea.InfeasibleError, "have 4 slots, too few for 6 terminals"),
        ({"max_servers": 2, "method": "ilp"}, ea.InputError, "cannot choose servers"),
        ({"databases": 2, "method": "incremental"}, ea.InputError, "cannot choose servers"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        ea.solve(LINE, BACKBONE, 4, **options)


def test_more_refusals():
    with pytest.raises(ea.InputError, match="no database"):
        ea.Problem(LINE, None, 4, databases=2)
    with pytest.raises(ea.InputError, match="choosing servers"):
        ea.solve(da.from_array(LINE), None, 4, max_servers=2)
    with pytest.raises(ea.InfeasibleError, match="no choice serves everyone"):
        ea.solve(np.where(LINE < 2, LINE, np.inf), None, 4, max_servers=2)
    with pytest.raises(ea.InputError, match=r"terminal_delay\[0, 0\] is NaN"):
        ea.solve(np.where(LINE, LINE, np.nan), None, 4, max_servers=2)


def test_the_time_limit_hands_over_a_plan_and_a_bound(capsys):
    shown = []

    def has_a_plan():
        shown.append(capsys.readouterr().err)
        return "The optimum is between" in "".join(shown)

    problem = ea.Problem(np.random.default_rng(0).random((60, 40)), None, np.inf, max_servers=5)
    with pytest.raises(TimeoutError, match="the optimum is between") as caught:
        with_clock(partial(ea.solve, problem, refine="mean", progress=True), has_a_plan)
    error = pickle.loads(pickle.dumps(caught.value))
    assert 0 < error.lower_bound < error.best.delay and error.best.certificate is None
    assert error.lower_bound <= ea.solve(problem).delay <= error.best.delay
    ea.verify(error.best)
    with pytest.raises(TimeoutError) as caught:
        ea.solve(problem, time_limit=0)
    assert (caught.value.best, caught.value.lower_bound) == (None, 0)


HARD = "ea.Problem(np.random.default_rng(0).random((400, 400)), None, np.inf, max_servers=25)"


def test_ctrl_c_stops_the_integer_solver_too():
    def interrupt_it():
        while not any(thread.name == "edgealloc-highs" for thread in threading.enumerate()):
            threading.Event().wait(0.01)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt_it, daemon=True).start()
            ea.solve(eval(HARD))
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in threading.enumerate():
        if thread.name == "edgealloc-highs":
            thread.join()
    assert ea.solve(LINE, None, 4, max_servers=2).delay == 10


def run(script):
    code = f"import sys, threading, time, numpy as np, edgealloc as ea\n{script}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_problem_without_a_choice_loads_no_integer_solver():
    run("""
ea.verify(ea.solve([[1, 2]], [[0, 1], [1, 0]], 1, refine="mean", keep_servers=0))
assert not {"highspy", "scipy.optimize", "edgealloc._engines.siting"} & set(sys.modules)
ea.solve([[1, 2]], None, 1, max_servers=1)
assert "edgealloc._engines.siting" in sys.modules""")


def test_the_interpreter_exits_while_a_daemon_thread_searches():
    run(f"""
threading.Thread(target=ea.solve, args=[{HARD}], daemon=True).start()
class Slow:  # lets the threads ask for the GIL during shutdown
    def __del__(self, sleep=time.sleep):
        sleep(0.5)
ea.slow = Slow()
while not any(thread.name == "edgealloc-highs" for thread in threading.enumerate()):
    time.sleep(0.01)""")


def test_the_interpreter_exits_while_the_core_calls_back_on_a_daemon_thread():
    run("""
from edgealloc._engines.survival import search
inside = threading.Event()
def examine(*_):
    inside.set()
    while True:
        time.sleep(0.01)
search.least_mean_on = examine
problem = ea.Problem(np.random.default_rng(0).random((9, 6)), None, 9, max_servers=3, survive=True)
threading.Thread(target=lambda: ea.solve(problem, refine="mean"), daemon=True).start()
class Slow:  # lets the thread ask for the GIL during shutdown
    def __del__(self, sleep=time.sleep):
        sleep(0.5)
sys.modules["slow"] = Slow()
assert inside.wait(60)""")


@pytest.mark.parametrize("seed", range(8))
def test_among_few_servers_the_cuts_alone_are_a_proof(seed):
    """Even with outliers, where the search itself leans on other rows."""
    rng, m, most, databases = np.random.default_rng([seed, 8]), 11, 4, 1 + seed % 2
    access, backbone = rng.random((200, m)), rng.random((m, m)) * 0.7
    capacity = rng.choice([0, 70, 200], m, p=[0.1, 0.6, 0.3])
    limits = {"max_servers": most, "keep_servers": [0][: seed % 3], "databases": databases}
    best = ea.solve(access, backbone, capacity, outliers=20, **limits)
    ea.verify(best)

    near = access < best.delay
    stuck = ~(~best.certificate @ near.T)
    slots, needs = np.minimum(stuck.astype(int) @ near, capacity), stuck.sum(axis=1) - 20
    choices = np.array([np.isin(range(m), own) for own in itertools.combinations(range(m), most)])
    choices = choices[choices[:, best.problem.keep_servers].all(axis=1)]
    for sites in itertools.combinations(backbone, databases):
        is_open = choices & (np.min(sites, axis=0) < best.delay)
        assert (is_open @ slots.T < needs).any(axis=1).all()


@pytest.mark.parametrize("m", [6, 20])
def test_no_terminal_goes_unserved_beside_a_server_to_spare(m):
    best = ea.solve(np.where(np.eye(m), 1, 9), None, 1, max_servers=m - 1, outliers=3)
    assert (best.delay, best.load.sum()) == (1, m - 1)


def test_as_few_outliers_are_used_as_any_optimal_choice_needs():
    checked = 0
    for problem in map(with_choice, range(200)):
        best = problem.outliers and check(problem, enumerated_optimum(problem))
        if best and (unserved := int(problem.demand.sum() - best.load.sum())):
            assert enumerated_optimum(problem.replace(outliers=unserved - 1)) > best.delay
            checked += 1
    assert checked > 10


def test_the_progress_line_keeps_the_capitals_of_a_unit(capsys):
    problem = ea.Problem([[1, 4, 9], [9, 5, 2]], None, 2, max_servers=1)
    ea.solve(problem_of(model_of(problem).with_unit("RTT")), progress=True)
    assert "none is below 2 RTT" in capsys.readouterr().err
