import csv
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from dataclasses import fields
from itertools import pairwise
from pathlib import Path

import pytest

import edgealloc as ea
from edgealloc._cli.arguments import command_parser
from edgealloc.files import read_problem
from edgealloc.files._results import frames
from oracles import max_flow_optimum


@pytest.fixture
def files(examples):
    return {"terminals": examples / "cameras.csv", "servers": examples / "servers.csv"}


@pytest.fixture
def inputs(files):
    return [word for name, path in files.items() for word in (f"--{name}", path)]


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def is_supported(arguments):
    """Whether an outside case gives its input in a form, and in formats, that are read."""
    words = shlex.split(arguments)
    flags = {word for word in words if word.startswith("--")}
    kinds = " ".join(f"{flag} {Path(value).suffix}" for flag, value in pairwise(words))
    unread = r"--(terminals|servers) \.(gz|kml|json|txt)|--topology \.(?!gml|graphml|json)"
    return (
        flags <= command_parser("solve").takes_value.keys()
        and not re.search(unread, kinds)
        and "baltimore" not in arguments  # both coordinates in one column
    )


def test_the_outside_cases(command, data, monkeypatch):
    """Each gives its answer. Only an input of a kind that is not read may be refused instead."""
    monkeypatch.chdir(data)
    cases = json.loads((data / "cases.json").read_text())
    assert any(is_supported(case["args"]) for case in cases)
    for case in cases:
        status, out, error = command("solve", *shlex.split(case["args"]), "--json")
        if status == 2 and not is_supported(case["args"]):
            assert (out, "error: " in error) == ("", True), case
            continue
        assert status == case.get("exit", 0), (case, error)
        if status:
            assert case["names"] in error.splitlines()[-1]
        else:
            assert strict(out)["delay"] == pytest.approx(case["delay"], rel=1e-6), case
            assert len(strict(out)["assignment"]) == case["terminals"]


def test_the_summary(command, inputs, files):
    status, out, error = command("solve", *inputs, "--quiet")
    assert (status, error) == (0, "")
    assert f"{1000 * max_flow_optimum(read_problem(**files)):.3g} µs" in out.splitlines()[0]
    assert "Westpark" in out
    assert str(ea.explain(ea.solve(read_problem(**files), refine="mean"))) in out


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method incremental --threads 1", {}),
        ("--capacity 24 --refine none", {"capacity": 24}),
        ("--load 1 --km-per-ms 1", {"capacity": 6, "km_per_ms": 1}),
        ("--database Eastfield,Westpark --outliers 2", {"database_sites": [2, 3], "outliers": 2}),
    ],
)
def test_json_and_the_options(command, inputs, files, flags, options):
    record = strict(command("solve", *inputs, *flags.split(), "--json")[1])
    assert record["delay"] == max_flow_optimum(read_problem(**files, **options))
    public = {f.name for f in fields(ea.Allocation) if not f.name.startswith("_")}
    assert {"format_version", *public} - {"problem", "backup"} <= record.keys()


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_what_is_saved_can_be_verified(command, inputs, tmp_path, suffix):
    saved = tmp_path / f"plan.{suffix}"
    assert command("solve", *inputs, "--outliers", 1, "--out", saved)[0] == 0
    assert list(tmp_path.iterdir()) == [saved]
    assert "none has a lower delay" in command("verify", saved, *inputs, "--outliers", 1)[1]
    status, _, error = command("verify", saved, *inputs)
    assert (status, "unserved" in error) == (1, True)


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({"delay": 0.001}, 1, "delay is 0.001"),
        ({"certificate": [[True] * 4] * 4}, 1, "certificate row 0"),
        ({"server_names": list("abcd")}, 1, "server_names"),
        ({"certificate": None}, 2, "certificate is missing"),
        ({"assignment": [[0], 1]}, 2, "assignment is missing or malformed"),
        ({"format_version": 99}, 2, "format_version 99"),
    ],
)
def test_a_tampered_result(command, inputs, write, change, status, message):
    record = strict(command("solve", *inputs, "--json")[1]) | change
    found, _, error = command("verify", write("plan.json", json.dumps(record)), *inputs)
    assert (found, message in error) == (status, True)


def test_a_deployment_is_compared_with_the_optimum(command, inputs, write):
    names = ["Northgate", "Harbour", "Eastfield", "Westpark"]
    today = "Server;Camera\n" + "".join(f"{names[k % 4]};{k + 1:03}\n" for k in range(24))
    status, out, _ = command("verify", write("today.csv", today), *inputs, "--database", "Westpark")
    assert (status, "not optimal" in out, "Database   Westpark" in out) == (0, True, True)
    status, _, error = command(
        "verify", write("b.csv", today.replace("Westpark", "Harbour")), *inputs
    )
    assert (status, "Harbour holds 12 terminals" in error) == (1, True)
    status, _, error = command("verify", write("c.csv", today.replace("Westpark", "West")), *inputs)
    assert (status, "line 5" in error) == (2, True)


def test_geojson_has_the_longitude_first(command, inputs, tmp_path):
    command("solve", *inputs, "--out", tmp_path / "a.geojson")
    last = strict((tmp_path / "a.geojson").read_text())["features"][-1]
    assert (last["geometry"]["coordinates"], last["properties"]["server"]) == (
        [9.86, 53.58],
        "Westpark",
    )


def test_names_stay_text(command, write, tmp_path):
    names = ["=1+1", "+a", "-b", "@c", "'=d", "[bold]e[/x]", "\x1b[2Jf", "$g_{$"]
    sites = write("s.csv", "name,lat,lon\n" + "".join(f"{n},0,{k}\n" for k, n in enumerate(names)))
    inputs = "--terminals", sites, "--servers", sites, "--capacity", 1
    _, out, _ = command("solve", *inputs, "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert "[bold]e[/x]" in out
    assert "\x1b" not in out
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["terminal"] for row in rows[:6]] == [f"'{name}" for name in names[:5]] + names[5:6]
    assert not any(row["server"].startswith(tuple("=+-@")) for row in rows)
    assert command("verify", tmp_path / "a.csv", *inputs)[0] == 0


def test_an_input_is_never_overwritten(command, write, files, tmp_path):
    cameras = write("cameras.csv", files["terminals"].read_bytes())
    os.link(cameras, tmp_path / "same.csv")
    inputs = "--terminals", cameras, "--servers", files["servers"]
    status, _, error = command("solve", *inputs, "--out", tmp_path / "same.csv")
    assert (status, "one of the inputs" in error) == (2, True)
    assert cameras.read_bytes() == files["terminals"].read_bytes()


def test_a_failed_write_leaves_the_old_file(command, inputs, write, tmp_path, monkeypatch):
    def fill_the_disk(_frame, _version, file, **_added):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(frames, "write_csv", fill_the_disk)
    old = write("plan.csv", "old")
    status, _, error = command("solve", *inputs, "--out", old)
    assert (status, "No space left" in error) == (2, True)
    assert (old.read_text(), list(tmp_path.iterdir())) == ("old", [old])


def test_failover(command, inputs, files, tmp_path):
    expected = ea.failover(ea.solve(read_problem(**files), refine="mean"))
    rows = strict(command("failover", *inputs, "--json")[1])["rows"]
    assert [row["delay"] for row in rows] == [None, expected[1].delay, None, None]
    assert "impossible" in command("failover", *inputs, "--out", tmp_path / "a.csv")[1]
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith("0,Northgate,")


def test_capacity(command, inputs, files):
    curve = ea.capacity_curve(read_problem(**files))
    rows = strict(command("capacity", *inputs, "--json")[1])["rows"]
    assert [(row["capacity"], row["delay"]) for row in rows] == list(curve)
    out = command("capacity", *inputs, "--target", repr(curve[-1].delay), "--capacities", "1")[1]
    assert f"needs a capacity of {curve[-1].capacity}." in out
    assert "impossible" in out


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--capacity 2", 1, "infeasible: the servers' capacity is 8 slots"),
        ("--time-limit 0", 3, "time limit"),
        ("--capacity 2.5", 2, "capacity is 2.5"),
        ("--capacity 9 --load 0.5", 2, "not both"),
        ("--database Nowhere", 2, "'Nowhere' is no server"),
        ("--server-delay x.csv", 2, "one of these forms"),
        ("--links missing.csv", 2, "missing.csv: cannot read"),
        ("--value avg", 2, "no use for --value"),
        ("--lat-column up", 2, "--lat-column is 'up'"),
        ("--out a.xml", 2, ".csv, .json and .geojson"),
        ("--plot no/such/a.png", 2, "there is no folder"),
        ("--threads 0", 2, "threads is 0"),
        ("--method ilp --outliers 1", 2, "cannot leave outliers"),
        ("--method magic", 2, "magic"),
    ],
)
def test_exit_statuses(command, inputs, flags, status, message):
    found, out, error = command("solve", *inputs, *flags.split(), "--json")
    assert (found, out) == (status, "")
    assert message in error


@pytest.mark.skipif(sys.platform == "win32", reason="needs named pipes")
def test_ctrl_c_ends_quietly(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    run = [sys.executable, "-m", "edgealloc", "solve", tmp_path / "pipe"]

    def as_in_a_shell():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(run, stderr=subprocess.PIPE, preexec_fn=as_in_a_shell) as process:
        with (tmp_path / "pipe").open("w"):  # returns once the command is reading
            process.send_signal(signal.SIGINT)
        assert (process.communicate()[1].strip(), process.returncode) == (b"", 130)


@pytest.mark.parametrize("name", ["demo", "solve", "failover", "capacity", "verify"])
def test_help_shows_examples(command, name):
    status, out, _ = command(name, "--help")
    assert status == 0
    assert f"edgealloc {name}" in out.partition("Examples:")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("slove", "no such command: slove; did you mean solve?"),
        ("solve --topolgy=a.gml", "no such option: --topolgy; did you mean --topology?"),
        ("solve --zzz", "no such option: --zzz"),
        ("solve --out", "--out needs a value"),
        ("solve a b", "unexpected argument 'b'"),
        ("solve --threads many", "argument --threads: invalid integer value: 'many'"),
        ("demo --load -1e3", "load is -1000"),
    ],
)
def test_a_mistyped_line(command, line, message):
    status, out, error = command(*line.split())
    assert (status, out) == (2, "")
    assert error.splitlines()[-1].startswith(f"error: {message}")


def test_no_arguments_show_the_help(command):
    assert command() == (2, command("--help")[1], "")
