"""The interface of release 0.1.0. It may grow, but what is written here must keep working."""

import inspect
import json
import re
from operator import attrgetter

import pytest

import edgealloc as ea
import edgealloc.files

NAMES = {
    ea: "Allocation EdgeallocError InfeasibleError InputError Problem Sites VerificationError "
    "capacity_curve evaluate explain failover networks plot required_capacity solve verify",
    ea.files: "read_problem read_sites",
    ea.networks: "cost239 kanto",
}

FIELDS = (
    "delay max_terminal_delay max_database_delay database assignment application_servers load "
    "certificate"
)
OPTIONS = "database_sites=None, outliers=0, terminal_names=None, server_names=None"
LIMITS = "threads=None, time_limit=None"
SIGNATURES = {
    "Allocation": ", ".join([*FIELDS.split(), "problem"]),
    "Allocation.summary": "self",
    "Allocation.to_dict": "self",
    "Allocation.to_frame": "self",
    "InfeasibleError": "message, terminals=(), servers=()",
    "Problem": f"terminal_delay, server_delay, capacity, *, {OPTIONS}",
    "Problem.from_coordinates": "terminals, servers, capacity, *, links=None, km_per_ms=200.0, "
    + OPTIONS,
    "Problem.replace": "self, *, capacity=<unchanged>, database_sites=<unchanged>, "
    "outliers=<unchanged>",
    "Sites": "*, lat, lon, names=None",
    "capacity_curve": f"problem, capacities=None, *, {LIMITS}, progress=None",
    "evaluate": "problem, database, assignment",
    "explain": f"allocation, *, {LIMITS}",
    "failover": f"allocation, *, {LIMITS}, progress=None",
    "plot": "allocation, ax=None",
    "required_capacity": f"problem, delay, *, {LIMITS}, progress=None",
    "solve": "terminal_delay, server_delay=None, capacity=None, *, method='threshold', "
    f"refine=None, {LIMITS}, **options",
    "verify": "allocation",
    "files.read_problem": "file=None, *, terminals=None, servers=None, links=None, topology=None, "
    "terminal_delay=None, server_delay=None, delay=None, capacity=None, load=None, "
    "database_sites=None, outliers=None, km_per_ms=None, columns=None",
    "files.read_sites": "path, *, lat=None, lon=None, name=None",
    "networks.cost239": "terminals=1000, load=0.7, seed=0",
    "networks.kanto": "terminals=1000, load=0.7, seed=0",
}

SHARED_FLAGS = (
    "--threads --time-limit --json --terminals --servers --links --topology --terminal-delay "
    "--server-delay --delay --capacity --load --database --outliers --km-per-ms --unit "
    "--lat-column --lon-column --name-column --server-lat-column --server-lon-column "
    "--server-name-column --capacity-column --source-column --target-column --value"
)
FLAGS = {
    "": "--version",
    "demo": "--terminals --load --seed --refine --plot",
    "solve": f"{SHARED_FLAGS} --method --refine --out --plot",
    "failover": f"{SHARED_FLAGS} --method --refine --out",
    "capacity": f"{SHARED_FLAGS} --capacities --target --out --plot",
    "verify": SHARED_FLAGS,
}

RESULT_KEYS = f"format_version {FIELDS} terminal_names server_names unit"
JSON_KEYS = {
    "solve small.txt --outliers 1": f"{RESULT_KEYS} explanation.cause explanation.sentences "
    "explanation.remedies.description explanation.remedies.delay",
    "verify plan.json small.txt": f"{RESULT_KEYS} optimal optimal_delay",
    "failover small.txt": "format_version delay database unit rows.server rows.name "
    "rows.displaced rows.delay rows.reoptimized_delay",
    "capacity small.txt": "format_version required_capacity unit rows.capacity rows.delay",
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
    ],
    1: ["solve small.txt --capacity 1", "verify plan.json small.txt --capacity 2"],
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
    ],
    3: ["solve small.txt --time-limit 0"],
}


@pytest.fixture
def run(command, examples, write, tmp_path, monkeypatch):
    """Runs a line in a folder with a problem and its plan."""
    monkeypatch.chdir(tmp_path)
    for name in "small.txt", "-small.txt":
        write(name, (examples / "small.txt").read_bytes())
    command("solve", "small.txt", "--out", "plan.json")
    return lambda line: command(*line.split())


@pytest.mark.parametrize("module", NAMES, ids=attrgetter("__name__"))
def test_names(module):
    assert set(NAMES[module].split()) <= set(module.__all__) & set(dir(module))


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    """A new parameter must be optional, and must move no positional one."""
    released = re.findall(r"(?:^|, )\**(\w+)", SIGNATURES[name])
    now = list(inspect.signature(attrgetter(name)(ea)).parameters.values())
    kept = [p.replace(annotation=p.empty) for p in now if p.name in released]
    assert str(inspect.Signature(kept)) == f"({SIGNATURES[name]})"
    assert all(p.default is not p.empty for p in now if p.name not in released)
    positional = [p.name for p in kept if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert [p.name for p in now[: len(positional)]] == positional


def test_members():
    best = ea.solve(ea.networks.kanto(20))
    why = ea.explain(best)
    for value, members in [
        (best, f"{FIELDS} problem terminal_delays"),
        (best.problem, "terminal_delay server_delay capacity database_sites outliers"),
        (best.problem, "terminal_names server_names"),
        (ea.Sites(lat=[0], lon=[0]), "lat lon names"),
        (ea.InfeasibleError(""), "terminals servers"),
        (why, "cause terminals servers missing_slots distant_servers sentences remedies"),
    ]:
        assert [name for name in members.split() if not hasattr(value, name)] == []
    assert why.remedies[0]._fields == ("description", "problem", "delay")
    assert ea.capacity_curve(best.problem)[0]._fields == ("capacity", "delay")
    assert ea.failover(best)[0]._fields == ("server", "displaced", "delay", "reoptimized_delay")
    assert best.to_dict().keys() >= {*FIELDS.split(), "terminal_names", "server_names"}
    assert best.to_frame().columns[:3] == ["terminal", "server", "delay"]


def test_errors():
    for error in ea.InputError, ea.InfeasibleError, ea.VerificationError:
        assert issubclass(error, ea.EdgeallocError)
    assert issubclass(ea.InputError, ValueError)


@pytest.mark.parametrize("name", FLAGS)
def test_flags(run, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    options = run(f"{name} --help")[1].partition("Examples:")[0]
    assert set(FLAGS[name].split()) <= set(re.findall(r"(?m)^\W+ (--[\w-]+)", options))


@pytest.mark.parametrize(("status", "line"), [(k, line) for k in STATUSES for line in STATUSES[k]])
def test_spellings_and_exit_statuses(run, status, line):
    assert run(line)[0] == status


def keys(value):
    """The dotted route to each value, through lists too."""
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if not isinstance(value, dict):
        return set()
    return {*value, *(f"{key}.{inner}" for key in value for inner in keys(value[key]))}


@pytest.mark.parametrize("line", JSON_KEYS)
def test_json_keys(run, line):
    assert set(JSON_KEYS[line].split()) <= keys(json.loads(run(f"{line} --json")[1]))
