"""The sites that a plan needs: as a frame, as files, and from the command."""

import csv
import json

import numpy as np
import pytest

import edgealloc as ea
from instances import mainland_and_island

FORMULAS = ["=1+1", "+x", "-x", "@x"]


def test_each_role_has_its_row():
    backbone = np.full((4, 4), 9.0)
    backbone[2] = 1
    problem = ea.Problem(
        [[1, 8, 8, 8]],
        backbone,
        [np.inf, 5, 5, 5],
        server_names=list("abcd"),
        demand=3,
        cost=[10, 20, 30, 40],
        max_servers=2,
        keep_servers="b",
    )
    frame = ea.solve(problem).build_list()
    assert frame.columns == [
        "name",
        "lat",
        "lon",
        "status",
        "role",
        "database",
        "load",
        "reserve",
        "capacity",
        "cost",
    ]
    assert frame.rows() == [
        ("a", None, None, "new", "server", False, 3, 0, None, 10),
        ("b", None, None, "kept", "idle", False, 0, 0, 5, 20),
        ("c", None, None, "new", "database only", True, 0, 0, 0, 0),
    ]


def test_a_backup_is_on_standby_and_no_cost_is_made_up():
    plan = ea.solve(ea.Problem([[1, 2, 9]], None, 1, survive=True), refine="mean")
    rows = plan.build_list().select("name", "role", "database", "reserve", "cost").rows()
    assert rows == [(0, "server", False, 0, None), (1, "standby", False, 1, None)]


@pytest.mark.parametrize(("given", "listed"), [(2**63 - 1, 2**63 - 1), (2**63, None), (1e30, None)])
def test_a_capacity_beyond_an_int64_is_listed_as_unlimited(given, listed):
    assert ea.solve([[1]], None, given).build_list()["capacity"].to_list() == [listed]


def test_a_plan_that_needs_nothing_has_no_rows(tmp_path):
    plan = ea.solve(ea.Problem([[1]], None, 1, demand=0))
    ea.files.write_build_list(plan, tmp_path / "build.csv")
    assert len(plan.build_list()) == 0 and (tmp_path / "build.csv").read_text().count("\n") == 1


@pytest.mark.parametrize("suffix", ["csv", "geojson"])
def test_the_file_opens_as_sites_and_adds_up(suffix, tmp_path):
    problem = mainland_and_island(cost=np.arange(1, 10) * 1.5, budget=30, databases=2)
    plan, path = ea.solve(problem), tmp_path / f"build.{suffix}"
    ea.files.write_build_list(plan, path)
    sites, candidates = ea.files.read_sites(path), problem.terminal_delay.servers
    chosen = [problem.server_names.index(name) for name in sites.names]
    assert sorted(chosen) == sorted({*plan.open_servers, *plan.databases})
    assert (sites.lat == candidates.lat[chosen]).all()
    assert (sites.lon == candidates.lon[chosen]).all()
    if suffix == "csv":
        rows = list(csv.DictReader(path.read_text().splitlines()))
        assert {row["format_version"] for row in rows} == {"1"}
    else:
        collection = json.loads(path.read_text())
        rows = [feature["properties"] for feature in collection["features"]]
        assert collection["format_version"] == 1
    assert sum(float(row["cost"]) for row in rows) == plan.cost
    assert [int(row["load"]) for row in rows] == plan.load[chosen].tolist()
    with pytest.raises(ea.EdgeallocError):
        ea.files.read_result(path, problem)


def test_names_stay_text_and_longitudes_in_range(tmp_path):
    sites = ea.Sites(lat=[1, 2, 3, 4], lon=[190] * 4, names=FORMULAS)
    plan = ea.solve(ea.Problem.from_coordinates(sites, sites, 1))
    ea.files.write_build_list(plan, path := tmp_path / "build.csv")
    assert [line.split(",")[0] for line in path.read_text().splitlines()[1:]] == [
        f"'{name}" for name in FORMULAS
    ]
    ea.files.write_build_list(plan, path := tmp_path / "build.geojson")
    features = json.loads(path.read_text())["features"]
    assert [feature["properties"]["name"] for feature in features] == FORMULAS
    assert {feature["geometry"]["coordinates"][0] for feature in features} == {-170}


def test_mistakes_are_named(command, examples, tmp_path):
    plan = ea.solve([[1]], None, 1)
    for name, message in ("b.geojson", "needs coordinates"), ("b.json", "the formats are"):
        with pytest.raises(ea.InputError, match=message):
            ea.files.write_build_list(plan, tmp_path / name)
    inputs = "--terminals", examples / "towns.csv", "--servers", examples / "quotes.csv"
    same = tmp_path / "b.csv"
    for words, message in [
        (("solve", *inputs, "--out", same, "--build-list", same), "give each its own file"),
        (("solve", *inputs, "--build-list", inputs[3]), "is one of the inputs"),
        (("budget", *inputs, "--build-list", same), "--build-list needs --target"),
    ]:
        status, _, error = command(*words)
        assert status == 2 and message in error
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words", ["solve", "budget --target 5", "servers --target 5", "coverage --target 1"]
)
def test_each_command_with_a_plan_writes_it(words, command, examples, tmp_path):
    inputs = "--terminals", examples / "towns.csv", "--servers", examples / "quotes.csv"
    path = tmp_path / "build.csv"
    status, out, _ = command(*words.split(), *inputs, "--json", "--build-list", path)
    loads = [int(row["load"]) for row in csv.DictReader(path.read_text().splitlines())]
    assert status == 0 and sum(loads) == sum(json.loads(out)["load"]) > 0
