"""The released interface. It may grow, but what is here must keep working.

These tests use public names alone, so they outlive any change of layout.
"""

import csv
import dataclasses
import inspect
import json
import os
import pickle
import re
import runpy
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from clock import cut_short

STORED = Path(__file__).parent / "stored"

NAMES = {
    ea: "Allocation EdgeallocError InfeasibleError InputError Problem Sites VerificationError "
    "budget_curve capacity_curve cheapest evaluate explain failover fewest_servers files "
    "least_mean mean_curve most_served "
    "networks plot rebalance report required_capacity server_curve solve verify",
    ea.files: "read_problem read_result read_sites write_build_list write_result",
    ea.networks: "cost239 kanto",
}

FIELDS = (
    "delay max_terminal_delay max_database_delay database assignment application_servers load "
    "certificate"
)
CHOICES = (
    "demand=None, max_servers=None, keep_servers=None, databases=1, cost=None, budget=None, "
    "survive=False"
)
OPTIONS = f"database_sites=None, outliers=0, terminal_names=None, server_names=None, {CHOICES}"
LIMITS = "threads=None, time_limit=None"
SIGNATURES = {
    "Allocation": ", ".join([*FIELDS.split(), "problem"]),
    "Allocation.build_list": "self",
    "Allocation.summary": "self",
    "Allocation.to_dict": "self",
    "Allocation.to_frame": "self",
    "InfeasibleError": "message, terminals=(), servers=()",
    "Problem": f"terminal_delay, server_delay, capacity, *, {OPTIONS}",
    "Problem.from_coordinates": "terminals, servers, capacity=None, *, links=None, "
    f"km_per_ms=200.0, {OPTIONS}",
    "Problem.replace": "self, *, capacity=<unchanged>, database_sites=<unchanged>, "
    "outliers=<unchanged>, demand=<unchanged>, max_servers=<unchanged>, keep_servers=<unchanged>, "
    "databases=<unchanged>, cost=<unchanged>, budget=<unchanged>, survive=<unchanged>",
    "Sites": "*, lat, lon, names=None",
    "budget_curve": f"problem, budgets=None, *, {LIMITS}, progress=None",
    "capacity_curve": f"problem, capacities=None, *, {LIMITS}, progress=None",
    "cheapest": f"problem, delay, *, refine=None, {LIMITS}, progress=None",
    "evaluate": "problem, database, assignment",
    "explain": f"allocation, *, {LIMITS}",
    "failover": f"allocation, *, {LIMITS}, progress=None",
    "fewest_servers": f"problem, delay, *, refine=None, {LIMITS}, progress=None",
    "least_mean": f"problem, delay=None, *, gap=None, {LIMITS}, progress=None",
    "mean_curve": f"problem, delays=None, *, gap=None, {LIMITS}, progress=None",
    "most_served": f"problem, delay, *, {LIMITS}, progress=None",
    "plot": "allocation, ax=None",
    "rebalance": f"problem, current, *, delay=None, {LIMITS}",
    "report": "allocation, path, *, failover=False, explanation=True, title=None, curves=(), "
    "before=None",
    "required_capacity": f"problem, delay, *, {LIMITS}, progress=None",
    "server_curve": f"problem, counts=None, *, {LIMITS}, progress=None",
    "solve": "terminal_delay, server_delay=None, capacity=None, *, method='threshold', "
    f"refine=None, {LIMITS}, progress=None, **options",
    "verify": "allocation",
    "files.read_problem": "file=None, *, terminals=None, servers=None, links=None, topology=None, "
    "terminal_delay=None, server_delay=None, delay=None, capacity=None, load=None, "
    "database_sites=None, outliers=None, km_per_ms=None, columns=None, no_database=False, "
    f"crs=None, skip_unlocated=False, aggregate=None, encoding=None, sheet=None, {CHOICES}",
    "files.read_result": f"path, problem, *, {LIMITS}, encoding=None",
    "files.read_sites": "path, *, lat=None, lon=None, name=None, crs=None, skip_unlocated=False, "
    "encoding=None, sheet=None",
    "files.write_build_list": "allocation, path",
    "files.write_result": "allocation, path, *, explanation=None",
    "networks.cost239": "terminals=1000, load=0.7, seed=0",
    "networks.kanto": "terminals=1000, load=0.7, seed=0",
}
COLUMNS = "lat lon name demand server_lat server_lon server_name capacity cost source target value"

READING_FLAGS = (
    "--crs --skip-unlocated --aggregate --encoding --sheet --lat-column --lon-column --name-column "
    "--demand-column --server-lat-column --server-lon-column --server-name-column "
    "--capacity-column --cost-column --source-column --target-column --value"
)
PROBLEM_FLAGS = (
    "--threads --time-limit --json --terminals --servers --links --topology --terminal-delay "
    "--server-delay --delay --capacity --load --max-servers --keep --databases --database "
    f"--no-database --outliers --km-per-ms --unit --quiet --budget --survive {READING_FLAGS}"
)
VIEW_FLAGS = "--out --build-list --plot --report --curve"
FLAGS = {
    "": "--version",
    "demo": "--terminals --load --seed --refine --plot --report --curve",
    "solve": f"{PROBLEM_FLAGS} --method --refine --within --gap {VIEW_FLAGS}",
    "show": f"{PROBLEM_FLAGS} {VIEW_FLAGS}",
    "failover": f"{PROBLEM_FLAGS} --method --refine --within --gap --out --report --curve",
    "capacity": f"{PROBLEM_FLAGS} --capacities --target --out --plot",
    "servers": f"{PROBLEM_FLAGS} --counts --target --refine {VIEW_FLAGS}",
    "budget": f"{PROBLEM_FLAGS} --budgets --target --refine {VIEW_FLAGS}",
    "coverage": f"{PROBLEM_FLAGS} --target {VIEW_FLAGS}",
    "mean": f"{PROBLEM_FLAGS} --delays --gap --out --plot",
    "rebalance": f"{PROBLEM_FLAGS} --target {VIEW_FLAGS}",
    "verify": f"{PROBLEM_FLAGS} --report --curve",
    "inspect": READING_FLAGS,
}
SWITCHES = {"--version", "--json", "--no-database", "--quiet", "--skip-unlocated", "--survive"}
DEFAULTS = {
    "demo": "cost239 --terminals 1000 --load 0.7 --seed 0 --refine mean",
    "solve --terminals cameras.csv --servers sites.csv --json": "--method threshold --refine mean "
    "--databases 1 --outliers 0 --km-per-ms 200",
    "servers --terminals cameras.csv --servers sites.csv --target 0.06 --json": "--refine mean",
}

# The inputs of the files in tests/stored.
PLAIN = "--terminals terminals.csv --servers servers.csv"
DEMAND = "--terminals crowded.csv --servers servers.csv --demand-column devices --outliers 2"
CHOICE = (
    "--terminals terminals.csv --servers candidates.csv --max-servers 3 --keep Neckar --databases 2"
)
BUDGET = "--terminals terminals.csv --servers priced.csv --budget 2200"
SURVIVE = (
    "--terminals crowded.csv --servers roomy.csv --demand-column devices --outliers 1 "
    "--max-servers 3 --survive"
)
CHOSEN = {"servers": "candidates.csv", "max_servers": 3, "keep_servers": "Neckar", "databases": 2}
ARGUMENTS = {
    PLAIN: {"terminals": "terminals.csv", "servers": "servers.csv"},
    DEMAND: {
        "terminals": "crowded.csv",
        "servers": "servers.csv",
        "demand": "devices",
        "outliers": 2,
    },
    CHOICE: {"terminals": "terminals.csv", **CHOSEN},
    BUDGET: {"terminals": "terminals.csv", "servers": "priced.csv", "budget": 2200},
    SURVIVE: {
        "terminals": "crowded.csv",
        "servers": "roomy.csv",
        "demand": "devices",
        "outliers": 1,
        "max_servers": 3,
        "survive": True,
    },
}
SUFFIXES = "json", "csv", "geojson"
RESULTS = {  # the inputs, and the delay, databases and shares that the file holds
    "plan-1": (PLAIN, 0.17074568239296403, [0], [[1, 0], [0, 1], [1, 0]]),
    "plan-2": (DEMAND, 0.15341346108413154, [0], [[2, 2], [0, 0], [0, 0]]),
    "choice-2": (CHOICE, 0.13233324040087543, [0, 2], np.eye(4)[[0, 2, 0]]),
    "budget-3": (BUDGET, 0.17074568239296403, [0], np.eye(4)[[0, 1, 0]]),
    "survive-3": (SURVIVE, 0.19912587746149726, [0, 2], [[4, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 0]]),
    "unproven-2": (CHOICE, 0.17074568239296403, [0, 1], np.eye(4)[[0, 1, 0]]),
}

MEAN_KEYS = "mean_delay mean_bound"
RESULT_KEYS = f"format_version {FIELDS} {MEAN_KEYS} terminal_names server_names unit"
DEMAND_KEYS = f"{RESULT_KEYS} demand splits databases"
CHOICE_KEYS = f"{RESULT_KEYS} databases max_servers keep_servers max_databases"
BUDGET_KEYS = f"{CHOICE_KEYS} open_servers cost budget server_costs"
WHY_KEYS = (
    "explanation.cause explanation.sentences explanation.remedies.description "
    "explanation.remedies.delay"
)
FAILOVER_KEYS = (
    f"format_version delay database unit {MEAN_KEYS} rows.server rows.name rows.displaced "
    "rows.delay rows.reoptimized_delay"
)
CAPACITY_KEYS = "format_version required_capacity unit rows.capacity rows.delay"
SERVERS_KEYS = "format_version unit rows.servers rows.delay"
REBALANCE_KEYS = (
    "rebalance.delay_before rebalance.delay_before_source rebalance.fault "
    "rebalance.database_before rebalance.databases_before rebalance.database_moves "
    "rebalance.moved_terminals rebalance.moved_devices rebalance.moves.terminal "
    "rebalance.moves.from rebalance.moves.to rebalance.moves.devices"
)
JSON_KEYS = {  # and the format_version
    "solve small.txt --outliers 1": (1, f"{RESULT_KEYS} {WHY_KEYS}"),
    f"solve {DEMAND}": (2, f"{DEMAND_KEYS} {WHY_KEYS}"),
    f"solve {CHOICE}": (2, f"{CHOICE_KEYS} {WHY_KEYS}"),
    f"solve {BUDGET}": (3, f"{BUDGET_KEYS} {WHY_KEYS}"),
    f"budget {BUDGET} --target 1": (3, BUDGET_KEYS),
    f"budget {BUDGET}": (1, "format_version unit rows.budget rows.delay"),
    f"coverage {BUDGET} --target 1": (
        3,
        f"{BUDGET_KEYS} coverage.served coverage.unserved coverage.proven",
    ),
    f"solve {SURVIVE}": (3, f"{CHOICE_KEYS} demand splits survive backup reserve handovers"),
    f"failover {SURVIVE}": (2, f"{FAILOVER_KEYS} databases survive"),
    f"failover {BUDGET}": (1, f"{FAILOVER_KEYS} cost budget"),
    "verify plan.json small.txt": (1, f"{RESULT_KEYS} optimal optimal_delay"),
    f"verify plan-2.json {DEMAND}": (2, f"{DEMAND_KEYS} optimal optimal_delay"),
    f"verify unproven-2.json {CHOICE}": (
        2,
        f"{CHOICE_KEYS} proven lower_bound optimal optimal_delay",
    ),
    "failover small.txt": (1, FAILOVER_KEYS),
    f"failover {DEMAND}": (2, f"{FAILOVER_KEYS} databases devices splits"),
    f"failover {CHOICE}": (2, f"{FAILOVER_KEYS} databases"),
    "capacity small.txt": (1, CAPACITY_KEYS),
    f"capacity {DEMAND}": (2, f"{CAPACITY_KEYS} devices"),
    "servers small.txt": (1, SERVERS_KEYS),
    f"servers {DEMAND}": (2, f"{SERVERS_KEYS} devices"),
    "mean small.txt": (1, "format_version unit rows.delay rows.mean_delay"),
    "servers small.txt --capacity 6 --target 99": (2, CHOICE_KEYS),
    f"rebalance plan-1.json {PLAIN} --outliers 1": (1, f"{RESULT_KEYS} {REBALANCE_KEYS}"),
}
CSV_HEADINGS = {
    "failover small.txt": "server name displaced delay reoptimized_delay format_version",
    "capacity small.txt": "capacity delay format_version",
    "servers small.txt": "servers delay format_version",
    f"budget {BUDGET}": "budget delay format_version",
    "mean small.txt": "delay mean_delay format_version",
}

STATUSES = {
    0: [
        "--help",
        "--version",
        "--version solve",
        "-- demo --terminals 5",
        "demo --seed x --help",
        "demo --terminals=5 -- kanto",
        "demo cost239 --terminals 1_0 --seed 1.0 --load .5 --refine none",
        "solve --refine mean small.txt --method incremental",
        "solve small.txt --method threshold --capacity inf --time-limit 1e3",
        "solve small.txt --capacity 1 --capacity=6",
        "solve small.txt --database 1 --database=2,3 --database 1",
        "solve small.txt --unit -x --json --json",
        "solve small.txt --unit --help",
        "solve small.txt --unit=",
        "solve -- -small.txt",
        "verify plan.json --threads 1 small.txt",
        "verify small.txt plan.json",
        "verify plan.json -- -small.txt",
        "capacity small.txt --target inf --capacities 2,3",
        "solve small.txt --method ilp --refine none --quiet",
        "solve small.txt --no-database --max-servers 3 --keep 1 --keep=2,3",
        *(
            f"solve --terminal-delay pings.csv --no-database --capacity 1 --aggregate {how}"
            for how in ("min", "median", "mean", "p95", "max")
        ),
        "solve small.txt --within 25% --gap 1%",
        "solve small.txt --within inf --gap 0.01",
        "mean small.txt --delays 1,0%,inf --gap 0",
        "servers small.txt --counts 2,3",
        "servers small.txt --target 1e3 --refine none",
        "rebalance plan.json small.txt --target inf",
        "rebalance small.txt plan.json",
        "inspect small.txt",
        f"solve {BUDGET} --budget $2,200 --cost-column 5",
        f"budget {BUDGET} --budgets 1100,2200",
    ],
    1: [
        "solve small.txt --capacity 1",
        "solve small.txt --max-servers 1",
        "verify plan.json small.txt --capacity 2",
        "capacity small.txt --target 1",
        "servers small.txt --target 1",
        "solve small.txt --within 1",
        "rebalance plan.json small.txt --target 1",
    ],
    2: [
        "",
        "--",
        "--json",
        "sol small.txt",
        "demo tokyo",
        "demo --terminals 2.5",
        "demo --load -inf",
        "solve",
        "solve missing.txt",
        "solve small.txt small.txt",
        "solve small.txt --meth ilp",
        "solve small.txt --refine MEAN",
        "solve small.txt --json=1",
        "solve small.txt --threads",
        "solve small.txt --outliers -1",
        "solve small.txt --version",
        "verify",
        "rebalance",
        "inspect",
        "capacity small.txt --target soon",
        "capacity small.txt --target -1",
        "capacity small.txt --target nan",
        "servers small.txt --counts 2 --target 9",
        "solve small.txt --max-servers 0",
        "solve small.txt --within soon",
        "solve small.txt --gap -1%",
    ],
    3: [
        f"{start} small.txt --time-limit 0"
        for start in ("solve", "failover", "capacity", "servers", "mean", "rebalance plan.json")
    ],
}


@pytest.fixture
def folder(examples, tmp_path, monkeypatch):
    """Works beside copies of the stored files and of some examples."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    shutil.copy(examples / "small.txt", "small.txt")
    shutil.copy(examples / "small.txt", "-small.txt")
    shutil.copy(examples / "cameras.csv", "cameras.csv")
    shutil.copy(examples / "servers.csv", "sites.csv")
    Path("pings.csv").write_text("source,target,delay\nx,A,1\nx,A,2\n")


@pytest.fixture
def run(folder, capsys, monkeypatch):
    """Runs a line as `python -m edgealloc` does, and returns its exit status and stdout."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["edgealloc", *line.split()])
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("edgealloc", run_name="__main__")
        return stop.value.code or 0, capsys.readouterr().out

    run("solve small.txt --out plan.json")
    return run


@pytest.mark.parametrize("module", NAMES, ids=attrgetter("__name__"))
def test_names(module):
    assert set(NAMES[module].split()) <= set(module.__all__) & set(dir(module))


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    """A new parameter must be optional, and must move no positional one."""
    released = re.findall(r"(?:^|, )\**(\w+)", SIGNATURES[name])
    now = inspect.signature(attrgetter(name)(ea))
    kept = [p.replace(annotation=p.empty) for p in now.parameters.values() if p.name in released]
    assert str(inspect.Signature(kept)) == f"({SIGNATURES[name]})"
    positional = [p.name for p in kept if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert list(now.parameters)[: len(positional)] == positional
    now.bind(**{p.name: None for p in kept if p.kind is not p.VAR_KEYWORD})


def test_solve_takes_the_options_of_a_problem_which_read_back():
    options = {
        "database_sites": [1, 2],
        "outliers": 1,
        "terminal_names": ("x", "y"),
        "server_names": ("a", "b", "c"),
        "demand": [2, 3],
        "max_servers": 2,
        "keep_servers": [1],
        "databases": 2,
        "cost": [1, 2, 3],
        "budget": 5,
        "survive": True,
    }
    given = {"terminal_delay": np.ones((2, 3)), "server_delay": np.eye(3), "capacity": [4, 5, 6]}
    problem = ea.solve(**given, **options).problem
    for name, value in (given | options).items():
        assert np.array_equal(getattr(problem, name), value), name


def test_the_keys_of_columns(folder):
    problem = ea.files.read_problem(**ARGUMENTS[PLAIN], columns=dict.fromkeys(COLUMNS.split()))
    assert problem.server_names == ("Main", "Rhine")


def test_an_allocation():
    best = ea.solve([[1, 4], [9, 2], [3, 8]], [[0, 1], [5, 0]], 2)
    expected = {
        "delay": 3.0,
        "max_terminal_delay": 3.0,
        "max_database_delay": 1.0,
        "mean_delay": 2.0,
        "database": 0,
        "databases": [0],
        "assignment": [0, 1, 0],
        "application_servers": [0, 1],
        "open_servers": [0, 1],
        "cost": 2.0,
        "load": [2, 1],
        "terminal_delays": [1, 2, 3],
    }
    for name, value in expected.items():
        found = getattr(best, name)
        assert isinstance(found, np.ndarray if isinstance(value, list) else type(value)), name
        assert np.array_equal(found, value), name
    assert (best.assignment.dtype, best.shares.dtype, best.shares.format) == ("i4", "i8", "csr")
    assert (best.certificate.dtype, best.certificate.shape) == (bool, (2, 2))
    assert best.backup is None
    assert (best.mean_bound, ea.least_mean(best.problem).mean_bound) == (None, 2)
    assert isinstance(best.problem, ea.Problem) and isinstance(best.summary(), str)
    assert dataclasses.replace(pickle.loads(pickle.dumps(best)), certificate=None).delay == 3


@pytest.mark.parametrize(
    ("inputs", "keys", "columns"),
    [
        (PLAIN, "", "terminal server delay"),
        (DEMAND, "demand splits", "terminal server delay devices"),
        (CHOICE, "databases", "terminal server delay"),
        (BUDGET, "databases open_servers cost budget", "terminal server delay"),
        (SURVIVE, "backup reserve handovers", "terminal server delay devices backup backup_delay"),
    ],
)
def test_dictionaries_and_frames(folder, inputs, keys, columns):
    best = ea.solve(ea.files.read_problem(**ARGUMENTS[inputs]))
    released = f"{FIELDS} {MEAN_KEYS} terminal_names server_names {keys}"
    assert set(released.split()) <= best.to_dict().keys()
    assert starts_with(best.to_frame().columns, columns.split())


def starts_with(items, first):
    return items[: len(first)] == first


def test_sites():
    sites = ea.Sites(lat=[1], lon=[2], names=["a"])
    assert (len(sites), list(sites.lat), list(sites.lon), sites.names) == (1, [1], [2], ("a",))


def test_the_answers_of_planning():
    """Programs unpack the rows, so those cannot grow."""
    best = ea.solve(ea.networks.kanto(20))
    why = ea.explain(best)
    members = "cause terminals servers missing_slots distant_servers sentences remedies"
    assert [name for name in members.split() if not hasattr(why, name)] == []
    assert why.remedies[0].proven is True
    assert isinstance(ea.required_capacity(best.problem, np.inf), int)
    for rows, fields in [
        (why.remedies, "description problem delay"),
        (ea.capacity_curve(best.problem), "capacity delay"),
        (ea.server_curve(best.problem), "servers delay"),
        (ea.budget_curve(best.problem), "budget delay"),
        (ea.mean_curve(best.problem), "delay mean_delay"),
        (ea.failover(best), "server displaced delay reoptimized_delay"),
    ]:
        assert len(rows) == len(list(rows))
        assert tuple(rows[0]) == attrgetter(*fields.split())(rows[0])


def test_errors():
    for error in ea.InputError, ea.InfeasibleError, ea.VerificationError:
        assert issubclass(error, ea.EdgeallocError)
    assert issubclass(ea.InputError, ValueError)
    with pytest.raises(ea.InfeasibleError) as caught:
        ea.solve([[1, 1], [np.inf, 1], [np.inf, 1]], None, [5, 1])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.terminals.tolist(), error.servers.tolist()) == ([1, 2], [1])


@pytest.mark.parametrize(
    ("call", "attributes"),
    [
        (ea.solve, {"best": ea.Allocation, "lower_bound": float}),
        (
            partial(ea.fewest_servers, delay=0.4),
            {"best": ea.Allocation, "lower_bound": float, "min_servers": int},
        ),
        (ea.server_curve, {"curve": Sequence}),
        (
            partial(ea.cheapest, delay=0.7),
            {"best": ea.Allocation, "lower_bound": float, "min_cost": float},
        ),
    ],
    ids=["solve", "fewest_servers", "server_curve", "cheapest"],
)
def test_what_a_timeout_carries(call, attributes):
    problem = ea.Problem(np.random.default_rng(0).random((12, 6)), None, np.inf, max_servers=2)
    first, *_, last = cut_short(partial(call, problem))
    for name, kind in attributes.items():
        assert hasattr(first, name), name
        assert isinstance(getattr(last, name), kind), name


@pytest.mark.parametrize("name", FLAGS)
def test_flags(run, name):
    status, text = run(f"{name} --help")
    values = dict(re.findall(r"(?m)^  (--[\w-]+)( \S)?", text))
    takes_value = {flag: bool(values[flag]) for flag in FLAGS[name].split() if flag in values}
    assert status == 0
    assert takes_value == {flag: flag not in SWITCHES for flag in FLAGS[name].split()}


@pytest.mark.parametrize("line", DEFAULTS)
def test_defaults(run, line):
    def answer(line):
        status, out = run(line)
        assert status == 0
        return re.sub(r"(?m)^Time .*", "", out)

    assert answer(line) == answer(f"{line} {DEFAULTS[line]}")


@pytest.mark.parametrize(("status", "line"), [(k, line) for k in STATUSES for line in STATUSES[k]])
def test_spellings_and_exit_statuses(run, status, line):
    assert run(line)[0] == status


def test_the_exit_status_after_ctrl_c(run, monkeypatch):
    def interrupt(text):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", interrupt)
        assert run("solve small.txt")[0] == 130


@pytest.mark.skipif(sys.platform == "win32", reason="has no SIGPIPE")
def test_the_exit_status_when_the_reader_has_gone():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as stdout:
        assert subprocess.call([sys.executable, "-m", "edgealloc", "demo"], stdout=stdout) == 141


def keys(value):
    """The dotted route to each value, through lists too."""
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if not isinstance(value, dict):
        return set()
    return {*value, *(f"{key}.{inner}" for key in value for inner in keys(value[key]))}


@pytest.mark.parametrize("line", JSON_KEYS)
def test_json_keys(run, line):
    version, released = JSON_KEYS[line]
    record = json.loads(run(f"{line} --json")[1])
    assert record["format_version"] == version
    assert set(released.split()) - keys(record) == set()


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("line", CSV_HEADINGS)
def test_csv_headings(run, line):
    run(f"{line} --out rows.csv")
    assert starts_with(list(rows_of("rows.csv")[0]), CSV_HEADINGS[line].split())


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", RESULTS)
def test_stored_results_open(run, name, suffix):
    inputs, delay, databases, shares = RESULTS[name]
    plan = ea.files.read_result(f"{name}.{suffix}", ea.files.read_problem(**ARGUMENTS[inputs]))
    assert (plan.delay, plan.databases.tolist()) == (delay, databases)
    assert np.array_equal(plan.shares.toarray(), shares)
    assert (plan.certificate is not None) == (suffix == "json" and name != "unproven-2")
    status, out = run(f"verify {name}.{suffix} {inputs} --json")
    assert (status, bool(json.loads(out)["optimal"])) == (0, name != "unproven-2")
    assert run(f"rebalance {name}.{suffix} {inputs.removesuffix('--survive')}")[0] == 0


def as_released(now, released):
    """What is written now, without the keys that have been added."""
    if isinstance(now, dict) and isinstance(released, dict):
        return {key: as_released(now[key], released[key]) for key in now if key in released}
    if isinstance(now, list) and isinstance(released, list) and len(now) == len(released):
        return list(map(as_released, now, released))
    return now


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", RESULTS)
def test_results_are_written_as_stored(folder, name, suffix):
    problem = ea.files.read_problem(**ARGUMENTS[RESULTS[name][0]])
    ea.files.write_result(ea.files.read_result(f"{name}.json", problem), f"now.{suffix}")
    paths = Path(f"now.{suffix}"), Path(f"{name}.{suffix}")
    if suffix == "csv":
        now, released = map(rows_of, paths)
        assert starts_with(list(now[0]), list(released[0]))
    else:
        now, released = (json.loads(path.read_bytes()) for path in paths)
        released.pop("explanation", None)  # whose wording is free
    assert as_released(now, released) == released


def test_stored_explanations_open(folder):
    cases = [json.loads(line) for line in Path("explained-1.jsonl").read_bytes().splitlines()]
    assert len(cases) == 10
    for case in cases:
        Path("plan.json").write_text(json.dumps(case["result"]))
        plan = ea.files.read_result("plan.json", ea.Problem(**case["problem"]))
        assert plan.delay == case["result"]["delay"]
