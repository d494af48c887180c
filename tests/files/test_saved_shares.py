"""Results with a demand: format 2 holds each share, and format 1 stays as it was."""

import re
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_result, write_result

STORED = Path(__file__).parents[1] / "stored"
SUFFIXES = "json", "csv", "geojson"


@pytest.fixture
def problem():
    files = {"terminals": STORED / "crowded.csv", "servers": STORED / "servers.csv"}
    return read_problem(**files, demand="devices", outliers=2)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("seed", range(12))
def test_a_round_trip(tmp_path, suffix, seed):
    random = np.random.default_rng(seed)
    terminals, servers = (
        ea.Sites(lat=random.uniform(40, 50, k), lon=random.uniform(0, 9, k)) for k in (8, 3)
    )
    demand = random.integers(0, 2**50 if seed % 2 else 5, 8)
    total = int(demand.sum())
    best = ea.solve(
        ea.Problem.from_coordinates(
            terminals, servers, total // 3 + 1, demand=demand, outliers=total // 9 * (seed % 3)
        )
    )
    write_result(best, path := tmp_path / f"plan.{suffix}")
    found = read_result(path, best.problem)
    assert (found.shares != best.shares).nnz == 0
    assert (found.delay, found.database) == (best.delay, best.database)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_demand_of_ones_is_written_as_format_1(tmp_path, suffix):
    plain = read_problem(terminals=STORED / "terminals.csv", servers=STORED / "servers.csv")
    for name, problem in ("plain", plain), ("ones", plain.replace(demand=1)):
        write_result(ea.evaluate(problem, 0, [0, 1, 0]), tmp_path / f"{name}.{suffix}")
    written = (tmp_path / f"ones.{suffix}").read_bytes()
    assert written == (tmp_path / f"plain.{suffix}").read_bytes()
    assert re.search(rb'"format_version": 1,|,Main,1,', written)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_stored_results_open_for_their_own_demand_alone(problem, suffix):
    found = read_result(STORED / f"plan-2.{suffix}", problem)
    assert found.shares.toarray().tolist() == [[2, 2], [0, 0], [0, 0]]
    for version, demand in (2, [4, 1, 0]), (2, [5, 1, 1]), (2, None), (1, [1, 1, 0]):
        with pytest.raises(ea.VerificationError, match="its demand in the input is"):
            read_result(STORED / f"plan-{version}.{suffix}", problem.replace(demand=demand))


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("csv", "007,,,1,", "007,,,2,", "terminal 007 is listed with 6 devices"),
        ("csv", "007,,,1,", "007,,,0,", "terminal 007 is listed with 4 devices"),
        ("csv", "007,,,1,", "007,,,,", "devices is missing"),
        ("csv", "007,,,1,", "007,,0.1,1,", "must be blank"),
        ("csv", "007,Rhine", "007,Main", "repeats terminal 007 on server Main"),
        ("csv", "0.0357029205108938", "0.12080652229485543", "row 3, column 'delay'"),
        ("csv", "c,,,0", "c,Main,,0", "at least 1 device"),
        ("csv", "2,50.1", "2,50.7", "column 'lat'"),
        ("geojson", '8938,"devices":2', '8938,"devices":1', "listed with 4 devices"),
        ("geojson", ',"devices":0', "", "devices is missing"),
        ("geojson", '"007","server":"Rhine"', '"007","server":"Main"', "repeats terminal 007 on"),
        ("geojson", "0.0357029205108938", "0.12080652229485543", "terminal 007: delay is"),
        ("geojson", '"load":2', '"load":1', "load is 1"),
        ("json", "[0, 1, 2]]", "[0, 1, 1]]", "unserved"),
        ("json", "[0, 1, 2]]", "[0, 7, 2]]", "out of range"),
        ("json", "[[0, 0, 2], [0, 1, 2]]", "[[0, 0], [0, 1]]", "splits must be rows"),
        ("json", "[[0, 0, 2], [0, 1, 2]]", "[]", "above its capacity"),
        ("json", "[5, 1, 0]", "[5, 1]", "demand for 2 terminals"),
        ("json", '"format_version": 2', '"format_version": 1', "which has no demand"),
    ],
)
def test_a_false_claim(problem, write, suffix, old, new, message):
    text = (STORED / f"plan-2.{suffix}").read_text()
    assert old in text
    with pytest.raises((ea.VerificationError, ea.InputError), match=message):
        read_result(write("plan", text.replace(old, new)), problem)


def test_a_deployment_may_give_devices(problem, write):
    today = "terminal,server,devices\n007,Main,2\n007,Rhine,1\n=cell,Rhine,1\nc,Main,0\n"
    found = read_result(write("a.csv", today), problem)
    assert found.shares.toarray().tolist() == [[2, 1], [0, 1], [0, 0]]
    with pytest.raises(ea.VerificationError, match="line 2: terminal 007 is listed with 6"):
        read_result(write("a.csv", today.replace("Main,2", "Main,5")), problem)


def test_a_deployment_without_devices_has_whole_terminals(problem, write):
    today = write("a.csv", "terminal,server\n007,Main\n=cell,Rhine\nc,Main\n")
    assert read_result(today, problem.replace(capacity=9)).load.tolist() == [5, 1]


def test_devices_mean_nothing_to_a_problem_without_a_demand(problem, write):
    today = write("a.csv", "terminal,server,devices\n007,Main,14\n=cell,Rhine,some\n")
    assert read_result(today, problem.replace(demand=None)).load.tolist() == [1, 1]
