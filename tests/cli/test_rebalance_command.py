"""`edgealloc rebalance`, from every kind of file, after what changes in practice."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, write_result

STORED = Path(__file__).parents[1] / "stored"
DELAYS = "terminal,A,B\nx,1,4\ny,2,9\nz,3,2\n"


@pytest.fixture
def run(command, write):
    def run(current, *options, delays=DELAYS, capacity=2):
        path = current if isinstance(current, Path) else write("today.csv", current)
        inputs = "--terminal-delay", write("d.csv", delays), "--no-database", "--capacity", capacity
        return command("rebalance", path, *inputs, *options)

    return run


def sites(names, **columns):
    rows = [(name, *PLACES[name], *rest) for name, *rest in zip(names, *columns.values())]  # noqa: B905
    return "\n".join(",".join(map(str, row)) for row in [("name", "lat", "lon", *columns), *rows])


PLACES = dict(zip("abcdefghPQRST", np.random.default_rng(1).uniform(40, 50, (13, 2)), strict=True))


def by_name(allocation):
    rows = allocation.to_frame().drop_nulls().iter_rows(named=True)
    return Counter({(row["terminal"], row["server"]): row.get("devices", 1) for row in rows})


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
@pytest.mark.parametrize("has_demand", [False, True])
def test_the_moves_lead_from_the_old_plan_to_the_new(command, write, tmp_path, suffix, has_demand):
    devices = dict(zip("abcdefgh", [30, 1, 4, 0, 9, 2, 6, 5], strict=True))

    def files(terminals, servers):
        text = sites(terminals, n=[devices[name] for name in terminals])
        return {"terminals": write("t.csv", text), "servers": write("s.csv", sites(servers))}

    reading = {"load": 0.9, "demand": "n" if has_demand else None}
    old = ea.solve(read_problem(**files("abcdefg", "PQRS"), **reading))
    write_result(old, plan := tmp_path / f"plan.{suffix}")
    now = files("hgfecda", "TSR")
    inputs = ["--terminals", now["terminals"], "--servers", now["servers"], "--load", 0.9]
    inputs += ["--demand-column", "n"] * has_demand
    status, out, _ = command("rebalance", plan, *inputs, "--json", "--out", tmp_path / "next.csv")
    assert status == 0

    problem, changes = read_problem(**now, **reading), json.loads(out)["rebalance"]
    new = ea.files.read_result(write("next.json", out), problem)
    assert by_name(ea.files.read_result(tmp_path / "next.csv", problem)) == by_name(new)
    assert new.delay == ea.solve(problem).delay
    state = Counter({pair: count for pair, count in by_name(old).items() if pair[0] != "b"})
    least = (state - by_name(ea.rebalance(problem, old))).total()
    for move in changes["moves"]:
        state[move["terminal"], move["from"]] -= move["devices"]
        state[move["terminal"], move["to"]] += move["devices"]
    assert state == Counter({pair: n for pair, n in by_name(new).items() if pair[0] != "h"})
    assert changes["moved_devices"] == least > 0
    recorded = old.max_terminal_delay if suffix == "csv" else old.delay
    assert changes["delay_before"] == recorded
    assert changes["delay_before_source"].startswith("recorded")
    assert changes["database_before"] == "PQRS"[old.database]
    assert changes["database_moves"] == ("PQRS"[old.database] != "TSR"[new.database])


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
@pytest.mark.parametrize(
    ("version", "inputs"),
    [(1, ["terminals.csv"]), (2, ["crowded.csv", "--demand-column", "devices", "--outliers", 2])],
)
def test_an_optimum_stays_as_it_is(command, suffix, version, inputs):
    inputs = "--servers", STORED / "servers.csv", "--terminals", STORED / inputs[0], *inputs[1:]
    status, out, _ = command("rebalance", STORED / f"plan-{version}.{suffix}", *inputs)
    assert status == 0
    assert all(text in out for text in ("Moves      none", "present delays", "stays on Main"))


def test_a_target_spares_moves(run):
    today = "terminal,server\nx,B\ny,A\nz,B\n"
    out = run(today)[1]
    assert (
        "Moves      1 terminal\nBefore     4, on the present delays\nAfter      2, the opt" in out
    )
    assert "x         B     A\n" in out
    assert "Moves      none" in run(today, "--target", 4)[1]
    status, _, error = run(today, "--target", 1.5)
    assert (status, "the optimum is 2" in error) == (1, True)


def test_a_lost_server_keeps_its_name(run):
    _, out, error = run("terminal,server\nx,Old\nY,a\ngone,B\n")
    assert "1 removed; 1 new; lost servers: Old" in error
    assert "unknown\n           It is not valid now: server Old no longer exists" in out
    assert "x         Old (lost)  A\n" in out


def test_a_terminal_on_two_lost_servers(run):
    today = "terminal,server,devices\nx,P,3\nx,Q,4\nx,A,1\n"
    options = {"delays": "terminal,A,B,n\nx,1,1,8\n", "capacity": 4}
    moves = json.loads(run(today, "--demand-column", "n", "--json", **options)[1])["rebalance"]
    for key, totals in ("from", {"P": 3, "Q": 4}), ("to", {"A": 3, "B": 4}):
        assert Counter(m[key] for m in moves["moves"] for _ in range(m["devices"])) == totals


def test_text_lists_the_first_moves(run):
    names = [f"t{k}" for k in range(50)]
    today = "terminal,server\n" + "".join(f"{name},B\n" for name in names)
    options = {"delays": "id,A,B\n" + "".join(f"{name},1,2\n" for name in names), "capacity": 50}
    assert "and 30 more terminals" in run(today, **options)[1]
    assert len(json.loads(run(today, "--json", **options)[1])["rebalance"]["moves"]) == 50


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_result_without_names_goes_by_position(run, tmp_path, suffix):
    old = ea.evaluate(ea.Problem(np.ones((3, 2)), None, 2), None, [1, 0, 1])
    write_result(old, plan := tmp_path / f"plan.{suffix}")
    assert "x         B     A\n" in run(plan)[1]
    if suffix == "json":
        assert "only if both have names" in run(plan, delays=DELAYS + "w,1,1\n")[2]


@pytest.mark.parametrize(
    ("today", "message"),
    [
        ("terminal,server\np,A\nq,B\n", "no terminal of"),
        ("terminal,server\n1,A\n2,B\n", "no terminal of"),
        ("terminal,server\nx,P\n", "no server of"),
        ("terminal,server\nx,A\nx,B\n", "line 3 repeats the terminal 'x'"),
        ("terminal,server\nx,A\n,B\n", "line 3: the terminal is missing"),
        ("terminal,server,database\nx,A,A\ny,A,B\n", "must name one server"),
        ("name,lat\nx,1\n", "needs a header"),
        ('{"format_version": 99}', "format_version 99"),
        ('{"format_version": 1, "assignment": [5], "load": [1], "database": 0}', "out of range"),
    ],
)
def test_a_file_that_cannot_be_used(run, today, message):
    status, _, error = run(today)
    assert (status, message in error) == (2, True), error


def test_the_running_deployment_is_not_overwritten(run, write):
    today = write("today.csv", "terminal,server\nx,A\n")
    assert "would be overwritten" in run(today, "--out", today)[2]


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_a_plan_without_a_database_does_not_say_where_one_was(command, tmp_path, suffix):
    inputs = "--terminals", STORED / "terminals.csv", "--servers", STORED / "servers.csv"
    command("solve", *inputs, "--no-database", "--out", plan := tmp_path / f"plan.{suffix}")
    changes = json.loads(command("rebalance", plan, *inputs, "--json")[1])["rebalance"]
    assert (changes["database_before"], changes["database_moves"]) == (None, None)


@pytest.mark.parametrize(
    ("today", "line"),
    [
        ("x,A,8\ny,B,2\n", "Before"),
        ("x,A,9\ny,B,1\n", "Placed     1 device that had no server"),
        ("x,A,5\nx,,3\ny,B,2\n", "Placed     3 devices that had no server"),
        ("x,Old,3\nx,B,1\n", "Placed     6 devices that had no server"),
    ],
)
def test_devices_that_had_no_server_are_counted_beside_the_moves(run, today, line):
    options = {"delays": "terminal,A,B,n\nx,1,1,8\ny,1,1,2\n", "capacity": 10}
    out = run(f"terminal,server,devices\n{today}", "--demand-column", "n", **options)[1]
    assert out.splitlines()[1].startswith(line)


@pytest.mark.parametrize(("unit", "is_compared"), [("ms", True), ("km", False)])
def test_the_page_compares_a_recorded_delay_only_in_its_unit(command, tmp_path, unit, is_compared):
    old, new, plan, page = (tmp_path / name for name in ("a.npz", "b.npz", "a.json", "a.html"))
    delays = {"terminal_delay": [[1, 4], [2, 9]], "server_delay": [[0, 0], [0, 0]]}
    np.savez(old, **delays, capacity=2)
    np.savez(new, **delays, capacity=1)
    command("solve", old, "--unit", unit, "--out", plan)
    assert command("rebalance", plan, new, "--unit", "ms", "--report", page)[0] == 0
    assert ("The largest delay was 2" in page.read_text(encoding="utf-8")) == is_compared
