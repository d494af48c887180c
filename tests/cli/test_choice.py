"""Choosing servers and databases on the command line."""

import json
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from edgealloc._base import status
from edgealloc._base.allowance import out_of_time
from edgealloc._engines.siting.search import DelaySearch
from edgealloc.files import read_problem
from oracles import enumerated_optimum

STORED = Path(__file__).parents[1] / "stored"
FILES = {"terminals": STORED / "terminals.csv", "servers": STORED / "candidates.csv"}
INPUTS = "--terminals", FILES["terminals"], "--servers", FILES["servers"]
LIMITS = *INPUTS, "--max-servers", 3, "--keep", "Neckar", "--databases", 2


@pytest.fixture
def stop(monkeypatch):
    """Makes each search end in an error, once it has a plan but no proof."""

    def stop(error):
        close = DelaySearch.close

        def stopped(search):
            close(search)
            search.low /= 2
            raise error

        monkeypatch.setattr(DelaySearch, "close", stopped)

    return stop


def test_the_summary(command):
    code, out, _ = command("solve", *LIMITS)
    assert code == 0
    for part in (
        "Databases  2 of at most 2: Main and Lahn",
        "Servers    3 of at most 3, from 4 candidates; 1 kept",
        "Neckar (kept)",
        "and 1 closed server",
        "the least possible within this delay",
    ):
        assert part in out
    assert "\nRhine " not in out
    assert "least possible" not in command("solve", *LIMITS, "--refine", "none")[1]


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_a_plan_verifies_and_needs_no_move(command, tmp_path, suffix):
    plan = tmp_path / f"plan.{suffix}"
    assert command("solve", *LIMITS, "--out", plan)[0] == 0
    assert "none has a lower delay" in command("verify", plan, *LIMITS)[1]
    out = command("rebalance", plan, *LIMITS)[1]
    assert "Moves      none" in out
    assert "Databases  stay on Main and Lahn" in out
    changes = json.loads(command("rebalance", plan, *INPUTS, "--json")[1])["rebalance"]
    assert (changes["databases_before"], changes["database_moves"]) == (["Main", "Lahn"], True)
    assert "2 databases" in changes["fault"]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("--max-servers 0", 2, "max_servers is 0"),
        ("--max-servers 1", 1, "too few for 3 terminals"),
        ("--max-servers 1 --keep Main,Lahn", 2, "keep_servers holds 2"),
        ("--keep Thames", 2, "--keep 'Thames' is no server"),
        ("--databases 2 --no-database", 2, "no use for --databases"),
        ("--database 2", 2, "--database '2' is no server"),
        ("--max-servers 2 --time-limit 0", 3, "time limit"),
    ],
)
def test_a_refusal(command, words, code, message):
    found, out, error = command("solve", *INPUTS, *words.split())
    assert (found, out, message in error) == (code, "", True), error


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_the_time_limit_hands_over_the_best_plan(command, stop, monkeypatch, tmp_path, suffix):
    stop(out_of_time())
    plan = tmp_path / f"plan.{suffix}"
    code, out, error = command("solve", *LIMITS, "--out", plan)
    assert (code, "not proven optimal" in out, "optimum is between" in error) == (3, True, True)
    code, out, _ = command("solve", *LIMITS, "--json")
    record = json.loads(out)
    assert (code, record["proven"], record["certificate"]) == (3, False, None)
    assert record["lower_bound"] == record["delay"] / 2

    monkeypatch.undo()
    code, out, _ = command("verify", plan, *LIMITS, "--json")
    assert (code, json.loads(out)["optimal"]) == (0, None)
    (verdict := tmp_path / "verdict.json").write_text(out)
    assert "its lower bound holds" in command("verify", verdict, *LIMITS)[1]


@pytest.mark.parametrize("words", [("solve", *LIMITS), ("servers", *INPUTS, "--target", 1)])
def test_ctrl_c_hands_over_the_best_plan(command, stop, tmp_path, words):
    stop(KeyboardInterrupt())
    code, out, _ = command(*words, "--out", plan := tmp_path / "plan.json")
    assert (code, "not proven optimal" in out) == (130, True)
    assert json.loads(plan.read_text())["proven"] is False


def test_ctrl_c_before_any_plan_writes_nothing(command, monkeypatch, tmp_path):
    monkeypatch.setattr(DelaySearch, "begin", Mock(side_effect=KeyboardInterrupt))
    assert command("solve", *LIMITS, "--out", tmp_path / "plan.json")[:2] == (130, "")
    assert not list(tmp_path.iterdir())


def test_a_terminal_shows_the_bounds_unless_quiet(command, monkeypatch):
    monkeypatch.setattr(status, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "No plan is known yet" in command("solve", *LIMITS)[2]
    assert "plan is known" not in command("solve", *LIMITS, "--quiet")[2]


def test_the_server_curve(command, tmp_path):
    problem = read_problem(**FILES, no_database=True)
    words = "servers", *INPUTS, "--no-database"
    rows = json.loads(command(*words, "--counts", "1,2,4", "--json")[1])["rows"]
    optima = [enumerated_optimum(problem.replace(max_servers=count)) for count in (2, 4)]
    assert [(row["servers"], row["delay"]) for row in rows] == [
        *zip((1, 2, 4), (None, *optima), strict=True)
    ]
    code, out, _ = command(*words, "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert (code, "impossible" in out) == (0, True)
    assert (tmp_path / "a.csv").read_text().startswith("servers,delay,format_version\n1,inf,1\n")
    assert "number of servers" in (tmp_path / "a.svg").read_text()


def test_the_fewest_servers(command, tmp_path):
    plan = tmp_path / "plan.json"
    code, out, _ = command("servers", *INPUTS, "--target", 1, "--out", plan)
    assert (code, out.splitlines()[0]) == (0, "A delay of 1 ms needs 2 servers.")
    assert "none has a lower delay" in command("verify", plan, *INPUTS, "--max-servers", 2)[1]
    assert command("servers", *INPUTS, "--target", 0)[0] == 1
    assert command("servers", *INPUTS, "--target", 1, "--counts", 2)[0] == 2


def test_the_fewest_servers_at_the_time_limit(command, stop):
    stop(out_of_time())
    code, out, _ = command("servers", *INPUTS, "--target", 1)
    assert (code, "needs 2 servers" in out, "not proven optimal" in out) == (3, True, True)


@pytest.mark.parametrize("name", ["verify", "rebalance"])
def test_a_deployment_takes_the_encoding(command, write, name):
    delays = write("delays.csv", "terminal,Москва,Тверь\nx,1,2\n")
    today = write("today.csv", "terminal,server\nx,Тверь\n", "koi8-r")
    inputs = "--terminal-delay", delays, "--no-database", "--capacity", 1
    assert command(name, today, *inputs, "--encoding", "koi8-r")[0] == 0
