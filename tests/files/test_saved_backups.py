"""Results that survive the loss of a site."""

import json
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_result, write_result

STORED = Path(__file__).parents[1] / "stored"
SUFFIXES = "json", "csv", "geojson"


@pytest.fixture
def problem():
    files = {"terminals": STORED / "crowded.csv", "servers": STORED / "roomy.csv"}
    return read_problem(**files, demand="devices", outliers=1, max_servers=3, survive=True)


def scattered(seed):
    rng = np.random.default_rng(seed)
    names = ["", "=b", "-1", "@d", "e, f"] if seed % 2 else None
    terminals = ea.Sites(lat=rng.random(6), lon=rng.random(6))
    servers = ea.Sites(lat=rng.random(5), lon=rng.random(5), names=names)
    demand = rng.integers(0, 9, 6) if seed % 3 else np.ones(6, int)
    return ea.Problem.from_coordinates(
        terminals,
        servers,
        int(demand.sum()) // 3 + 1,
        demand=demand if seed % 6 else None,
        outliers=int(rng.choice([0, 1, 3, 99])),
        databases=int(rng.integers(0, 4)),
        keep_servers=[4] if seed % 4 == 0 else None,
        budget=4 if seed % 5 == 0 else None,
        survive=True,
    )


@pytest.mark.parametrize("seed", range(24))
def test_a_round_trip(tmp_path, seed):
    best = ea.solve(problem := scattered(seed), refine="mean")
    for suffix in SUFFIXES:
        write_result(best, path := tmp_path / f"plan.{suffix}")
        back = read_result(path, problem)
        assert back.to_frame().equals(best.to_frame())
        assert (back.delay, back.databases.tolist()) == (best.delay, best.databases.tolist())
        assert (back.backup.dtype, back.backup.flags.writeable) == (np.int32, False)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_no_terminals(tmp_path, suffix):
    problem = ea.Problem(np.empty((0, 2)), np.ones((2, 2)), 1, survive=True)
    write_result(ea.solve(problem), path := tmp_path / f"plan.{suffix}")
    assert read_result(path, problem).backup.tolist() == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_file_and_the_input_must_agree_on_surviving(problem, tmp_path, suffix):
    plain = problem.replace(survive=False)
    with pytest.raises(ea.VerificationError, match=r"is a plan that survives .* \(--survive\)"):
        read_result(STORED / f"survive-3.{suffix}", plain)
    write_result(ea.solve(plain), path := tmp_path / f"plan.{suffix}")
    assert "surviv" not in path.read_text()
    with pytest.raises(ea.VerificationError, match=r"has no backups, .* \(--survive\)"):
        read_result(path, problem)


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("json", '"reserve": [0, 2, 2, 0]', '"reserve": [0, 1, 2, 0]', "reserve is"),
        ("json", '"backup": [1, 1, -1]', '"backup": [1, 2, -1]', "no other server as backup"),
        ("json", '"backup": [1, 1, -1]', '"backup": [1, 0, -1]', "above its capacity"),
        ("json", '"backup": [1, 1, -1]', '"backup": [1, 4294967297, -1]', "no other server"),
        ("json", '"backup": [1, 1, -1]', '"backup": [1, 1]', "3 whole numbers"),
        ("json", '"backup"', '"other"', "backup is missing"),
        ("json", '"handovers"', '"other"', "do not add up"),
        ("json", "[0, 0, 2, 2]]", "[0, 0, 2]]", "handovers is missing or malformed"),
        ("json", '"survive": true', '"survive": 1', "survive is malformed"),
        ("json", '"format_version": 3', '"format_version": 2', "has no survive"),
        ("geojson", 'false,"reserve":2', 'false,"reserve":1', "reserve is 1"),
        ("geojson", '"backup_delay":0.17', '"backup_delay":0.16', "backup_delay is 0.16"),
        ("geojson", '"backup":"Lahn"', '"backup":null', "a server but no backup"),
        ("geojson", '"backup":"Lahn"', '"backup":"=Rhine"', "repeats terminal 007"),
        ("csv", "0.17074568239296403,2", "0.16074568239296403,2", "must be 0.1707"),
        ("csv", "0.17074568239296403,2", "0.17074568239296403,1", "must be 2"),
        ("csv", "007,,,1,,", "007,,,1,Lahn,", "a backup but no server"),
        ("csv", ",2,Lahn,", ",2,Ruhr,", "Ruhr"),
        ("csv", "Main,Lahn,3", "Main,Main,3", "after the loss of the database on server Main"),
        ("csv", "8.2,Lahn,", "8.2,Main,", "the copy nearest to server Lahn"),
    ],
)
def test_a_false_claim(problem, write, suffix, old, new, message):
    text = (STORED / f"survive-3.{suffix}").read_text()
    assert old in text
    with pytest.raises((ea.VerificationError, ea.InputError), match=message):
        read_result(write("plan", text.replace(old, new)), problem)


def test_a_backup_is_no_formula(problem, tmp_path):
    write_result(read_result(STORED / "survive-3.json", problem), path := tmp_path / "plan.csv")
    assert (",'=Rhine," in path.read_text(), ",=" in path.read_text()) == (True, False)


def test_a_deployment_needs_only_its_backups(problem, write):
    rows = "terminal,server,devices,Backup server\n007,Main,2,=Rhine\n007,Main,2,Lahn\n"
    plan = read_result(write("today.csv", f"{rows}=cell,Lahn,1,=Rhine\n"), problem)
    assert plan.delay == json.loads((STORED / "survive-3.json").read_text())["delay"]


def test_without_survive_a_deployment_may_have_any_other_columns(write):
    today = write("today.csv", "terminal,server,backup,backup\n0,1,tape,disk\n")
    assert read_result(today, ea.Problem([[1, 2]], None, 1)).delay == 2


def test_a_line_of_spaces_is_skipped_and_a_row_of_totals_is_named(problem, write):
    text = (STORED / "survive-3.csv").read_text()
    assert read_result(write("plan.csv", f"{text}   \n"), problem).load.sum() == 5
    with pytest.raises(ea.InputError, match="row 7 has no format_version"):
        read_result(write("plan.csv", f"{text}Total,,,6\n"), problem)
