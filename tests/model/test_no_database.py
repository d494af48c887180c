"""server_delay=None and databases=0, against the oracles' answers for a backbone without delay."""

import csv
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given
from matplotlib.figure import Figure

import edgealloc as ea
from edgealloc._cli import reports
from edgealloc._views.plot import figures
from instances import KINDS, awkward, tiny_problems
from oracles import allocations, brute_force, check, dense, max_flow_optimum, total

DELAYS = [[1, 4], [2, 9], [3, 5]]


def instant(problem, capacity=None):
    """The same terminals, with a database that may go anywhere and is at no distance."""
    access = dense(problem)
    capacity = problem.capacity if capacity is None else capacity
    return ea.Problem(access, np.zeros((access.shape[1],) * 2), capacity, outliers=problem.outliers)


@pytest.fixture
def kanto():
    return ea.solve(ea.networks.kanto(40).replace(databases=0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_delays_has_the_optimum_and_a_proof_for_every_site(kind, seed):
    full = instant(awkward(seed, terminals=(9, 40), servers=(2, 5, 9)))
    problem = ea.Problem(KINDS[kind](dense(full)), None, full.capacity)
    if best := check(problem, max_flow_optimum(full)):
        assert (best.database, best.max_database_delay) == (0, 0)
        for row in best.certificate if best.delay else ():
            stuck = ~(dense(full)[:, ~row] < best.delay).any(axis=1)
            assert stuck.sum() > full.capacity[row].sum()


@given(tiny_problems(outliers=2, terminals=4))
def test_the_least_mean_and_each_loss(problem):
    problem = problem.replace(databases=0)
    if not (best := check(problem, brute_force(instant(problem)), refine="mean")):
        return
    _, _, least, *_ = min(allocations(instant(problem)))
    assert total(best) == pytest.approx(least)
    for loss in ea.failover(best):
        others = np.where(np.arange(len(best.load)) == loss.server, 0, problem.capacity)
        assert loss.reoptimized_delay == brute_force(instant(problem, others))


@pytest.mark.parametrize("kind", ["rows", "dask"])
def test_planning(kind):
    problem = ea.Problem(KINDS[kind](np.array(DELAYS, float)), None, 3)
    assert list(ea.failover(ea.solve(problem))) == [(0, 3, 9, 9), (1, 0, 3, 3)]
    assert list(ea.capacity_curve(problem)) == [(2, 4), (3, 3)]
    assert ea.required_capacity(problem, 3) == 3


@pytest.mark.parametrize("method", ["threshold", "incremental", "ilp"])
def test_each_method_and_each_way_to_ask(method):
    assert ea.solve(DELAYS, None, 2, method=method).delay == 4
    assert ea.solve(DELAYS, capacity=2, method=method).delay == 4


@pytest.mark.parametrize(
    "form", [pd.DataFrame, pl.DataFrame, lambda c: xr.DataArray(pd.DataFrame(c))]
)
def test_frames_name_the_servers(form):
    best = ea.solve(form({"a": [1, 2], "b": [4, 9]}), capacity={"b": 2, "a": 0})
    assert (best.delay, best.problem.server_names) == (9, ("a", "b"))


@pytest.mark.parametrize("most", [None, 1])
def test_0_databases_are_no_server_delay(most):
    slow = [[50, 60], [60, 50]]
    expected = ea.solve(DELAYS, None, 3, max_servers=most)
    for problem in (
        ea.Problem(DELAYS, slow, 3, databases=0, database_sites=None),
        ea.Problem(DELAYS, None, 3, databases=0),
        ea.Problem(DELAYS, slow, 3, databases=2, database_sites=[1]).replace(databases=0),
    ):
        best = ea.solve(problem.replace(max_servers=most))
        ea.verify(best)
        assert (best.to_dict(), str(best)) == (expected.to_dict(), str(expected))
        assert problem.databases == expected.problem.databases == 1


def test_0_databases_from_coordinates():
    sites = ea.Sites(lat=[0, 0], lon=[10, 50])
    assert ea.solve(ea.Problem.from_coordinates(sites, sites, 1)).delay > 0
    assert ea.solve(ea.Problem.from_coordinates(sites, sites, 1, databases=0)).delay == 0


def test_0_databases_from_files_and_in_the_command(write, command, examples):
    table = write("delays.csv", "terminal,a,b\nx,1,4\ny,2,9\nz,3,5\n")
    assert ea.solve(ea.files.read_problem(terminal_delay=table, capacity=2, databases=0)).delay == 4
    for inputs in ("--terminal-delay", table, "--capacity", 2), (examples / "small.txt",):
        expected = command("solve", *inputs, "--no-database")
        assert expected[0] == 0
        assert command("solve", *inputs, "--databases", 0) == expected
        assert command("solve", *inputs, "--databases", 0, "--no-database") == expected


def test_0_databases_leave_no_use_for_sites_or_paths(command, examples):
    with pytest.raises(ea.InputError, match=r"database_sites .* has no database"):
        ea.Problem(DELAYS, np.eye(2), 2, database_sites=0, databases=0)
    with pytest.raises(ea.InputError, match=r"databases is 2, .* has no database"):
        ea.Problem(DELAYS, np.eye(2), 2, databases=0).replace(databases=2)
    with pytest.raises(ea.InputError, match="--databases 0 leaves no use for --links"):
        ea.files.read_problem(terminals="t.csv", servers="s.csv", links="l.csv", databases=0)
    status, _, error = command("solve", examples / "small.txt", "--databases", 0, "--database", 1)
    assert (status, "has no database" in error) == (2, True)


def test_refusals():
    problem = ea.Problem(DELAYS, None, 2)
    with pytest.raises(ea.InputError, match=r"database_sites .* has no database"):
        ea.Problem(DELAYS, None, 2, database_sites=0)
    with pytest.raises(ea.InputError, match=r"database_sites .* has no database"):
        problem.replace(database_sites=[1])
    with pytest.raises(ea.InputError, match="server_delay is None"):
        ea.solve(DELAYS, 2)
    with pytest.raises(ea.InputError, match="a column for each server"):
        ea.Problem([], None, 2)
    with pytest.raises(ea.InfeasibleError, match=r"can use only server 1, with 1 slot$"):
        ea.solve([[np.inf, 1], [np.inf, 2]], None, 1)


def test_only_a_problem_without_a_database_is_evaluated_without_one():
    assert ea.evaluate(ea.Problem(DELAYS, None, 2), None, [0, 1, 0]).delay == 9
    with pytest.raises(ea.InputError, match="database"):
        ea.evaluate(ea.Problem(DELAYS, np.eye(2), 2), None, [0, 1, 0])


def test_many_servers_store_no_square_matrix():
    best = ea.solve(np.ones((2, 2000)), None, 1)
    assert best.certificate.shape == best.problem.server_delay.shape == (2000, 2000)
    assert best.certificate.strides[0] == 0
    assert len(pickle.dumps(best.problem)) < 100_000


def test_no_text_speaks_of_a_database(kanto):
    for best in kanto, ea.solve(DELAYS, None, 2):
        said = str(best), repr(best), ea.explain(best), reports.failover(best, ea.failover(best))
        assert not any(word in str(said).lower() for word in ("database", "backbone"))
    assert str(ea.explain(best)).startswith("Below 4, terminals")


def test_nor_does_the_picture(kanto):
    axes = figures.draw(kanto, Figure())
    assert axes.figure.texts[0].get_text().endswith("for 40 terminals")
    labels = ["terminal", "server", "bottleneck: terminal to server"]
    assert axes.get_legend_handles_labels()[1] == labels


def test_saved_results_read_back_and_name_no_database(kanto, tmp_path):
    for suffix in "json", "csv", "geojson":
        path = tmp_path / f"plan.{suffix}"
        ea.files.write_result(kanto, path, explanation=ea.explain(kanto))
        assert ea.files.read_result(path, kanto.problem).delay == kanto.delay
        with pytest.raises(ea.VerificationError, match="database"):
            ea.files.read_result(path, ea.networks.kanto(40))
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert {row["database"] for row in rows} == {""}
    record = json.loads(path.read_text())
    assert record["database"] is None
    assert not any(feature["properties"].get("is_database") for feature in record["features"])
