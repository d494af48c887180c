"""A saved plan as the input of `show`, `failover` and `rebalance`."""

import json
import shlex
from unittest.mock import Mock

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._planning import review
from instances import mainland_and_island

CHOICE = "--max-servers", 4, "--databases", 2


@pytest.fixture
def problem():
    return mainland_and_island(max_servers=4, databases=2).replace(capacity=3000)


@pytest.fixture
def inputs(problem, write):
    def inputs(growth=1):
        places = problem.terminal_delay
        files = []
        for noun, sites in ("terminals", places.terminals), ("servers", places.servers):
            columns = sites.names, sites.lat, sites.lon, (problem.demand * growth).astype(int)
            rows = "".join(f"{n},{a},{o},{d}\n" for n, a, o, d in zip(*columns, strict=False))
            files += f"--{noun}", write(f"{noun}.csv", f"name,lat,lon,people\n{rows}")
        return *files, "--demand-column", "people", "--quiet"

    return inputs


def lopsided(problem):
    return ea.evaluate(problem, [0, 8], [0] * 20 + [1] * 20 + [2] * 20 + [8] * 2)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_failover_judges_the_saved_plan(suffix, problem, inputs, command, tmp_path):
    other, path = lopsided(problem), tmp_path / f"plan.{suffix}"
    assert other.load.tolist() != ea.solve(problem, refine="mean").load.tolist()
    ea.files.write_result(other, path)
    status, out, _ = command("failover", path, *inputs(), "--capacity", 3000, *CHOICE, "--json")
    assert status == 0
    rows = [(row["displaced"], row["delay"] or np.inf) for row in json.loads(out)["rows"]]
    assert rows == [(loss.displaced, loss.delay) for loss in ea.failover(other)]


def test_failover_tells_a_plan_from_a_problem(command, tmp_path):
    np.savez(
        file := tmp_path / "p.npz", terminal_delay=[[1, 4]], server_delay=np.eye(2), capacity=1
    )
    ea.files.write_result(ea.evaluate(ea.files.read_problem(file), 0, [1]), tmp_path / "p.json")
    for operands, delay in ([file], 1), ([file, tmp_path / "p.json"], 4):
        for order in operands, operands[::-1]:
            assert json.loads(command("failover", *order, "--json")[1])["delay"] == delay
    assert "holds no delays" in command("failover", tmp_path / "p.json")[2]
    for extra, message in [
        (("--within", 9), "is judged as it is"),
        (("--out", tmp_path / "p.json"), "is one of the inputs"),
    ]:
        status, _, error = command("failover", tmp_path / "p.json", file, *extra)
        assert status == 2 and message in error


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_show_speaks_of_the_saved_plan(suffix, problem, inputs, command, tmp_path):
    plan, path = ea.solve(problem), tmp_path / f"plan.{suffix}"
    ea.files.write_result(plan, path)
    names = {"--report": "p.html", "--plot": "p.png", "--build-list": "b.csv", "--out": "p2.json"}
    views = [word for flag, name in names.items() for word in (flag, tmp_path / name)]
    status, out, _ = command("show", path, *inputs(), "--capacity", 3000, *CHOICE, *views)
    assert status == 0 and str(plan) in out and str(ea.explain(plan)) in out
    assert "Remote terminals (Port and Cove; <1% of the devices) decide this plan" in out
    assert all((tmp_path / name).stat().st_size for name in names.values())
    again = ea.files.read_result(tmp_path / "p2.json", problem)
    assert (again.assignment == plan.assignment).all() and again.certificate is not None
    explanation = json.loads((tmp_path / "p2.json").read_text())["explanation"]
    assert explanation["sentences"] == list(ea.explain(plan).sentences)


def test_show_says_that_a_plan_is_not_optimal(problem, inputs, command, tmp_path):
    ea.files.write_result(lopsided(problem), path := tmp_path / "plan.json")
    _, out, _ = command("show", path, *inputs(), "--capacity", 3000, *CHOICE)
    assert f"valid, but not optimal: {ea.solve(problem).delay:.3g} ms is possible" in out


def test_show_does_without_the_optimum_if_time_runs_out(problem, inputs, command, tmp_path):
    ea.files.write_result(lopsided(problem), path := tmp_path / "plan.csv")
    status, out, _ = command(
        "show", path, *inputs(), "--capacity", 3000, *CHOICE, "--time-limit", 0
    )
    assert status == 0 and "no time was left to compare it" in out


@pytest.mark.parametrize("suffix", ["json", "geojson"])
def test_the_limits_come_from_the_file(suffix, inputs, command, tmp_path):
    limits = [
        "--max-servers",
        7,
        "--keep",
        "Site 2",
        "--databases",
        4,
        "--budget",
        6.5,
        "--survive",
    ]
    given = tmp_path / f"plan.{suffix}", *inputs(), "--capacity", 3000
    command("solve", *given[1:], *limits, "--out", given[0])
    for name in "show", "failover":
        found = command(name, *given)
        assert found[0] == 0 and found == command(name, *given, *limits)
    assert "(--max-servers)" in command("show", *given, "--max-servers", 8)[2]
    lifted = "--keep 'Site 2' --databases 4 --budget 6.5 --survive, which the new plan does not"
    assert lifted in command("rebalance", *given, "--max-servers", 7)[2]


@pytest.mark.parametrize("suffix", ["json", "geojson"])
def test_the_outliers_and_database_sites_come_from_the_file(suffix, inputs, command, tmp_path):
    options = "--database", "Site 0,Site 1", "--outliers", 50
    given = tmp_path / f"plan.{suffix}", *inputs(), "--capacity", 3000
    command("solve", *given[1:], *options, "--out", given[0])
    for name in "show", "failover":
        found = command(name, *given)
        assert found[0] == 0 and found == command(name, *given, *options)
    status, _, error = command("verify", *given)
    hint = error.partition("was made with ")[2].partition("; give verify")[0]
    assert status == 1 and command("verify", *given, *shlex.split(hint))[::2] == (0, "")
    assert "was made with --database 'Site 0'" in command("verify", *given, *options[2:])[2]
    assert "--outliers 50, which the new plan" in command("rebalance", *given)[2]


def test_the_outliers_of_a_file_are_no_claim(command, tmp_path):
    """Nor are they missed where the problem's own file gives them."""
    np.savez(
        file := tmp_path / "p.npz",
        terminal_delay=[[1], [9]],
        server_delay=[[0]],
        capacity=2,
        outliers=1,
    )
    command("solve", file, "--out", path := tmp_path / "plan.json")
    record = json.loads(path.read_text())
    assert record["outliers"] == 1
    assert "was made with" not in command("rebalance", path, file)[2]
    del record["outliers"]
    path.write_text(json.dumps(record))
    assert command("verify", path, file)[0] == 0


def test_a_table_states_no_limits(problem, inputs, command, tmp_path):
    ea.files.write_result(ea.solve(problem), path := tmp_path / "plan.csv")
    error = command("failover", path, *inputs(), "--capacity", 3000, "--databases", 2)[2]
    assert "count as running" in error


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_a_load_that_resizes_the_running_servers_is_told(suffix, inputs, command, tmp_path):
    path, load = tmp_path / f"plan.{suffix}", ("--load", 0.5)
    command("solve", *inputs(), *load, *CHOICE, "--out", path)
    assert command("rebalance", path, *inputs(), *load, *CHOICE)[2] == ""
    for growth, verb in (1.2, "enlarges every server to 3,630"), (0.5, "shrinks"):
        error = command("rebalance", path, *inputs(growth), *load, *CHOICE)[2]
        assert verb in error and error.endswith("as in --capacity 3025\n")
    command("rebalance", path, *inputs(1.2), *load, *CHOICE, "--report", tmp_path / "p.html")
    assert "to hold the running servers" in (tmp_path / "p.html").read_text(encoding="utf-8")
    assert command("rebalance", path, *inputs(1.2), "--capacity", 3025, *CHOICE)[2] == ""


def test_many_splits_are_explained(problem, inputs, command, tmp_path):
    ea.files.write_result(lopsided(problem), path := tmp_path / "plan.json")
    words = "rebalance", path, *inputs(1.1), "--databases", 2, "--target", "inf", "--capacity"
    assert "a full server keeps" in command(*words, 2000)[1]
    assert "a full server keeps" not in command(*words, 2200)[1]


def test_a_load_under_a_budget_is_doubted(inputs, command):
    error = command("solve", *inputs(), "--load", 0.1, "--budget", 4)[2]
    assert "a load of 0.1 is a share of all 9 candidates" in error


def test_ctrl_c_in_the_search_for_remote_terminals_keeps_the_summary(inputs, command, monkeypatch):
    monkeypatch.setattr(review, "remote_terminals", Mock(side_effect=KeyboardInterrupt))
    status, out, _ = command("solve", *inputs(), "--capacity", 3000, *CHOICE)
    assert status == 130 and "4 of at most 4" in out


def test_what_a_saved_plan_was_made_for_is_told(inputs, command, tmp_path):
    given = tmp_path / "plan.json", *inputs(), "--capacity", 3000
    command("solve", *given[1:], *CHOICE, "--within", "inf", "--out", given[0])
    assert command("show", *given)[1].count("It was chosen for its mean delay.") == 1
    assert "other servers may be built." in command("failover", *given)[1]
    without_demand = [word for word in given if word not in ("--demand-column", "people")]
    assert "(--demand-column)" in command("show", *without_demand)[2]
