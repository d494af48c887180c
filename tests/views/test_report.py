"""The report as a file: what it takes, what it refuses, and the commands that write it."""

import dataclasses
import html
import re
import sys

import dask.array as da
import numpy as np
import pytest
from scipy.sparse import csr_array

import edgealloc as ea
from edgealloc._base.errors import TimeLimitError

DELAYS, BACKBONE = np.array([[1.0, 4], [2, 9]]), [[0, 3], [3, 0]]
HERE = ea.Sites(lat=[48], lon=[2])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.html"


def text_of(path):
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text(encoding="utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.mark.parametrize("kind", [np.asarray, csr_array, lambda d: da.from_array(d, (1, 2))])
def test_without_coordinates_there_is_no_map(kind, path):
    ea.report(ea.solve(kind(DELAYS), BACKBONE, capacity=1), path, failover=True)
    assert "All 2 terminals are served within a delay of 4, by 2 servers" in text_of(path)
    assert "1 more slot on server 0 would give 2." in text_of(path)
    assert "After the loss of any one server, the displaced cannot all be served." in text_of(path)
    assert "Bokeh" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (ea.Problem.from_coordinates(HERE, HERE, np.inf), "1 terminal is served within 0 ms"),
        (ea.Problem.from_coordinates(HERE, HERE, 0, outliers=1), "No terminal is served."),
        (ea.Problem.from_coordinates(HERE, HERE, 1, demand=0), "No device is served."),
        (ea.Problem.from_coordinates(HERE, HERE, 2, demand=3, outliers=1), "2 of 3 devices"),
        (ea.Problem([[1.0000004]], None, 1), "within a delay of 1.0000004,"),
        (ea.Problem(DELAYS * 1e-300, None, 2), "within a delay of 2e-300, by 1 server."),
        (ea.Problem(DELAYS * 1e300, None, 2**62), "within a delay of 2e+300, by 1 server."),
        (
            ea.Problem.from_coordinates(
                ea.Sites(lat=[90, -90, 0], lon=[0, 0, 180]), ea.Sites(lat=[0, 0], lon=[0, 180]), 2
            ),
            "All 3 terminals are served within 100.2 ms",
        ),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_plans_at_the_edges(problem, expected, path):
    ea.report(ea.solve(problem), path, failover=True)
    assert expected in text_of(path)
    assert not re.search(r"\b(nan|inf)\b", text_of(path))


def test_only_a_proven_plan_is_called_optimal(path):
    best = ea.solve(DELAYS, BACKBONE, capacity=1)
    ea.report(ea.evaluate(best.problem, 0, [0, 1]), path)
    assert "Valid, but not proven optimal" in text_of(path)
    ea.report(dataclasses.replace(best, certificate=None, _lower_bound=3.0), path)
    assert "Not proven optimal: the search was cut short. The optimum is at least 3." in text_of(
        path
    )
    ea.report(best, path, explanation=False)
    assert "Proven optimal" in text_of(path) and "would help" not in text_of(path)


def test_a_million_terminals_stay_under_10_mb(path):
    """Dealt out in turn to 1,000 servers all over the world, so that no cell has just one."""
    rng, n, m = np.random.default_rng(0), 1_000_000, 1000
    sites = (ea.Sites(lat=rng.uniform(-60, 70, k), lon=rng.uniform(-180, 180, k)) for k in (n, m))
    problem = ea.Problem.from_coordinates(*sites, n // m)
    ea.report(ea.evaluate(problem, 0, np.arange(n) % m), path)
    assert path.stat().st_size < 10e6


def test_mistakes_are_named_and_leave_the_old_file(path, monkeypatch):
    best, other = (ea.solve(DELAYS, BACKBONE, capacity=c) for c in (1, 2))
    path.write_text("old")
    for arguments, options, message in [
        ((best.problem, path), {}, "must be a result of solve"),
        ((best, 3), {}, "path must be"),
        ((best, path.with_suffix(".pdf")), {}, "the formats are .html"),
        ((best, path.parent / "no" / "a.html"), {}, "there is no folder"),
        ((best, path), {"title": 3}, "title must be a str"),
        ((best, path), {"explanation": "why"}, "explanation must be"),
        ((best, path), {"curves": "mean"}, "curves must be a list"),
        ((best, path), {"curves": [best]}, "each of curves must be"),
        ((best, path), {"curves": [ea.mean_curve(ea.networks.kanto(9))]}, "another problem"),
        ((best, path), {"before": [0, 1]}, "before must be"),
        ((best, path), {"failover": "yes"}, "failover must be"),
        ((best, path), {"failover": ea.failover(other)}, "another allocation"),
    ]:
        with pytest.raises(ea.InputError, match=message):
            ea.report(*arguments, **options)
    monkeypatch.setitem(sys.modules, "jinja2", None)
    monkeypatch.delitem(sys.modules, "edgealloc._views.report.page", raising=False)
    with pytest.raises(ModuleNotFoundError, match=r"edgealloc\[report\]"):
        ea.report(best, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_each_command_with_a_plan_writes_it(command, examples, path, tmp_path):
    inputs = "--terminals", examples / "cameras.csv", "--servers", examples / "servers.csv"
    saved = tmp_path / "plan.json"
    for words, expected in [
        (("demo",), "Why it is no lower"),
        (("solve", *inputs, "--out", saved), "Why it is no lower"),
        (("failover", *inputs), "Reoptimized"),
        (("servers", *inputs, "--target", 50), "A delay of 50 ms needs"),
        (("rebalance", saved, *inputs), "this plan moves no terminal."),
        (("show", saved, *inputs, "--curve", "mean", "--curve", "servers"), "by number of servers"),
        (("verify", saved, *inputs), "Proven optimal"),
    ]:
        assert command(*words, "--report", path)[0] == 0
        assert expected in text_of(path)
        path.unlink()
    status, _, error = command("servers", *inputs, "--report", path)
    assert status == 2 and "--report needs --target" in error
    status, _, error = command("solve", *inputs, "--curve", "mean")
    assert status == 2 and "needs --report" in error
    status, _, error = command("solve", *inputs, "--report", "plan.txt")
    assert status == 2 and "the formats are .html" in error


def test_the_plan_at_the_time_limit_is_written(command, examples, path, monkeypatch):
    def run_out(problem, *_):
        best = dataclasses.replace(ea.solve(problem), certificate=None, _lower_bound=0.001)
        raise TimeLimitError("the time limit has passed", best=best)

    monkeypatch.setattr("edgealloc._cli.commands.pursue", run_out)
    inputs = "--terminals", examples / "cameras.csv", "--servers", examples / "servers.csv"
    for name in "solve", "failover":
        assert command(name, *inputs, "--report", path)[0] == 3
        assert "Not proven optimal: the search was cut short." in text_of(path)
        path.unlink()


@pytest.mark.parametrize(("capacity", "words"), [(3, "none is"), (2, "1 is"), (1, "2 are")])
def test_the_full_servers_are_counted_in_words(capacity, words, path):
    ea.report(ea.solve(DELAYS, BACKBONE, capacity), path)
    assert f"of their slots; {words} full" in text_of(path)


def test_a_failure_that_spends_outliers_is_not_sound(path):
    ea.report(ea.solve([[1, 50], [1, 50], [50, 1], [50, 1]], None, 2, outliers=2), path)
    assert 'id="failure" class="caution"' in path.read_text(encoding="utf-8")
    assert "Up to 2 more terminals may then go unserved" in text_of(path)


def test_the_proof_names_the_limits_that_it_rests_on(path):
    plan = ea.solve(DELAYS, BACKBONE, 2, max_servers=1, keep_servers=1, database_sites=0)
    ea.report(plan, path)
    assert "given the 1 kept server and the sites allowed for a database," in text_of(path)


def test_a_rebalance_keeps_what_runs_and_names_what_it_closes(path):
    problem = ea.Problem([[1, 9, 9], [9, 5, 2]], None, 1, max_servers=2, server_names=list("abc"))
    plan = ea.rebalance(problem, before := ea.evaluate(problem, None, [0, 1]))
    assert plan.build_list().select("name", "status").rows() == [("a", "kept"), ("c", "new")]
    ea.report(plan, path, before=before)
    assert "Keep 1 and build 1" in text_of(path) and "It closes b." in text_of(path)


def test_a_cheaper_plan_with_the_same_delay_is_pointed_out(path):
    problem = ea.Problem([[1, 4], [5, 5]], None, 2, cost=[90, 10], budget=100)
    ea.report(ea.solve(problem, refine="mean"), path)
    assert "The same largest delay can be had for 10 or" in text_of(path)
    ea.report(ea.cheapest(problem, 5), path)
    assert "can be had for" not in text_of(path)
