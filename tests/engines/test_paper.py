import csv
import signal
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings

import edgealloc as ea
from edgealloc.files import read_problem
from instances import awkward, tiny_problems
from oracles import brute_force, check, max_flow_optimum

METHODS = ["incremental", "ilp"]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(tiny_problems())
def test_agrees_with_brute_force(method, problem):
    check(problem, brute_force(problem), method=method)


def test_algorithm_1_agrees_with_max_flow():
    for seed in range(300):
        problem = awkward(seed, servers=[66] if seed % 60 == 0 else [1, 2, 5, 9])
        check(problem, max_flow_optimum(problem), method="incremental")


@pytest.mark.parametrize("spacing", [1, 2**-52, 1e12])
def test_scip_agrees_with_max_flow_even_on_near_ties(spacing):
    for seed in range(25):
        base = awkward(seed, terminals=[4, 12], servers=[2, 4])
        access, backbone = 1 + spacing * base.terminal_delay, 1 + spacing * base.server_delay
        problem = ea.Problem(access, backbone, base.capacity)
        check(problem, max_flow_optimum(problem), method="ilp")


def test_algorithm_1_on_the_authors_instances(data):
    for row in csv.DictReader((data / "authors" / "expected.csv").read_text().splitlines()):
        problem = read_problem(data / "authors" / row["file"])
        check(problem, float(row["delay"]), method="incremental")


@pytest.mark.parametrize("method", ["threshold", *METHODS])
def test_the_nearest_server_is_not_always_the_best(method):
    access = np.array([[2, 7, 30], [30, 3, 20], [30, 8, 4]])
    backbone = np.array([[0, 15, 25], [15, 0, 11], [25, 11, 0]])
    nearest = access.argmin(axis=1)
    assert max(access.min(axis=1).max(), backbone[:, nearest].max(axis=1).min()) == 15
    assert ea.solve(access, backbone, 3, method=method).delay == 8


@pytest.mark.parametrize(
    ("method", "terminals"), [("incremental", 300_000), ("ilp", 1500)], ids=METHODS
)
def test_can_be_stopped(method, terminals):
    problem = ea.networks.cost239(terminals, load=0.91)
    with pytest.raises(TimeoutError):
        ea.solve(problem, method=method, time_limit=0.05)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(1.5 if method == "ilp" else 0.05, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            ea.solve(problem, method=method)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert ea.solve([[2]], [[0]], 1, method=method).delay == 2


@pytest.mark.parametrize("method", METHODS)
def test_refusals(method):
    with pytest.raises(ea.InputError, match=r"takes at most.*use the default method"):
        ea.solve(np.broadcast_to(1.0, (10**8, 3)), np.eye(3), np.inf, method=method)
    with pytest.raises(ea.InputError, match="cannot leave outliers"):
        ea.solve([[1]], [[0]], 1, outliers=1, method=method)
    with pytest.raises(ea.InputError, match=r"\[0, 0\] is NaN"):
        ea.solve([[np.nan]], [[0]], 1, method=method)


def test_a_missing_extra_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(ImportError, match=r'pip install "edgealloc\[ilp\]"'):
        ea.solve([[1]], [[0]], 1, method="ilp")


def test_london_reaches_berlin_through_paris():
    problem = ea.networks.cost239(10)
    london, paris, berlin = map(problem.server_names.index, ["London", "Paris", "Berlin"])
    km = 200 * problem.server_delay
    assert km[london, berlin] == pytest.approx(km[london, paris] + km[paris, berlin])
    assert km[london, berlin] == pytest.approx(1222, abs=1)


@pytest.mark.parametrize("name", ["cost239", "kanto"])
def test_the_backbones_are_the_authors(name, data):
    theirs = read_problem(data / "authors" / f"{name}-100-0.30.txt")
    ours = getattr(ea.networks, name)(100, 0.3)
    # They round each link, and their Milan to Brussels is 17 km longer than the way back.
    km = np.minimum(theirs.server_delay, theirs.server_delay.T)
    assert np.abs(200 * ours.server_delay - km).max() < 3


def test_load_is_read_as_the_decimal_it_was_written_as():
    assert ea.networks.cost239(77, load=0.7).capacity[0] == 10
    with pytest.raises(ea.InputError, match=r"load is 1\.5"):
        ea.networks.kanto(load=1.5)


def test_the_demo_names_cities_and_gives_the_verdict(command):
    status, out, _ = command("demo", "kanto", "--terminals", 200, "--load", 0.83, "--seed", 4)
    best = ea.solve(ea.networks.kanto(200, 0.83, 4))
    assert status == 0
    assert f"{1000 * best.delay:.3g} µs" in out
    assert "Yokohama" in out
    assert "Proof      verified" in out
