"""Results of problems that were built in Python, written and read back."""

import subprocess
import sys

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import edgealloc as ea
from edgealloc.files import read_result, write_result

DELAYS = np.array([[1, 4, 9], [2, 9, 0.1], [3, 5, 7], [8, 2, 6.5]])
BACKBONE = np.array([[0, 3, 2], [3, 0, 1], [2, 1, 0]])
ROWS = {"id": [30, -1, 2, 0], "lat": [50.0, 51, 52, 53.5], "lon": [8.5, 9, 7, 190]}
SITES, NOWHERE = ea.Sites(lat=ROWS["lat"], lon=ROWS["lon"]), ea.Sites(lat=[], lon=[])

MATRICES = {
    "no names": ea.Problem(DELAYS, BACKBONE, 2),
    "ids": ea.Problem(DELAYS, BACKBONE, 2, terminal_names=[3, 2, 1, 0], server_names=[2, -1, 0]),
    "outliers": ea.Problem(DELAYS, BACKBONE, 1, outliers=2, server_names=[2, -1, 0]),
    "nobody served": ea.Problem(DELAYS, BACKBONE, 0, outliers=4, database_sites=[2]),
    "no terminals": ea.Problem(DELAYS[:0], BACKBONE, 2, database_sites=[1, 2]),
    "float32": ea.Problem(DELAYS.astype(np.float32), BACKBONE, 2),
    "sparse": ea.Problem(sparse.csr_array(DELAYS * (DELAYS < 9)), BACKBONE, 2),
    "dask": ea.Problem(da.from_array(DELAYS, chunks=(2, 3)), BACKBONE, 2),
}
MAPS = {
    "sites": ea.Problem.from_coordinates(SITES, SITES, 1),
    "pandas ids": ea.Problem.from_coordinates(pd.DataFrame(ROWS), pd.DataFrame(ROWS), 2),
    "polars ids": ea.Problem.from_coordinates(*[pl.DataFrame(ROWS)] * 2, 1, outliers=1),
    "empty map": ea.Problem.from_coordinates(NOWHERE, SITES, 1),
}
CASES = [
    *((name, suffix) for name in MATRICES | MAPS for suffix in ("json", "csv")),
    *((name, "GeoJSON") for name in MAPS),
]


@pytest.mark.parametrize("evaluated", [False, True])
@pytest.mark.parametrize(("name", "suffix"), CASES)
def test_a_round_trip(tmp_path, name, suffix, evaluated):
    problem, path = (MATRICES | MAPS)[name], str(tmp_path / f"plan.{suffix}")
    saved = ea.solve(problem)
    if evaluated:
        saved = ea.evaluate(problem, int(problem.database_sites[0]), saved.assignment)
    write_result(saved, path)
    found = read_result(path, problem)
    assert found.to_dict() == saved.to_dict() | ({} if suffix == "json" else {"certificate": None})
    assert found.problem is problem
    for field in "assignment", "application_servers", "load":
        array = getattr(found, field)
        assert (array.dtype, array.flags.writeable) == (getattr(saved, field).dtype, False)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_the_command_writes_the_same_file(command, examples, tmp_path, suffix):
    terminals, servers = examples / "cameras.csv", examples / "servers.csv"
    ours, theirs = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    best = ea.solve(ea.files.read_problem(terminals=terminals, servers=servers), refine="mean")
    write_result(best, ours, explanation=ea.explain(best))
    command("solve", "--terminals", terminals, "--servers", servers, "--out", theirs)
    assert ours.read_bytes() == theirs.read_bytes()


def test_the_proof_is_checked(tmp_path):
    problem = ea.Problem([[1, 5], [1, 5]], np.zeros((2, 2)), 1)
    for name in "plan.json", "plan.csv":
        write_result(ea.solve(problem), tmp_path / name)
    roomier = problem.replace(capacity=2)
    assert read_result(tmp_path / "plan.csv", roomier).delay == 5
    with pytest.raises(ea.VerificationError, match="certificate"):
        read_result(tmp_path / "plan.json", roomier)


def test_mistakes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.csv").mkdir()
    best = ea.solve(problem := MATRICES["no names"])
    for call, arguments, message in [
        (write_result, (best, "a.xml"), "a.xml: the formats are .csv, .json and .geojson"),
        (write_result, (best, "a.geojson"), "needs coordinates"),
        (write_result, (best, "no/a.csv"), "there is no folder no"),
        (write_result, (best, "folder.csv"), "not a regular file"),
        (write_result, (best, "a\0.csv"), "NUL"),
        (write_result, (best, None), "path must be"),
        (write_result, ("a.csv", best), "allocation must be"),
        (read_result, ("a.csv", problem), "a.csv: cannot read"),
        (read_result, ("a.csv", best), "problem must be"),
        (read_result, (problem, "a.csv"), "path must be"),
    ]:
        with pytest.raises(ea.InputError, match=message):
            call(*arguments)
    with pytest.raises(ea.InputError, match="explanation must be"):
        write_result(best, "a.json", explanation="capacity")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_has_json_and_is_refused_the_rest(tmp_path):
    script = """if True:
        import os, edgealloc as ea
        best = ea.solve(ea.networks.kanto(20))
        ea.files.write_result(best, "a.csv")
        if not os.fork():
            ea.files.write_result(best, "a.json")
            print(ea.files.read_result("a.json", best.problem).delay == best.delay, flush=True)
            for call in (
                lambda: ea.files.write_result(best, "b.csv"),
                lambda: ea.files.read_result("a.csv", best.problem),
            ):
                try:
                    call()
                except RuntimeError as error:
                    print("forked" in str(error), flush=True)
            os._exit(0)
        os.wait()
    """
    run = [sys.executable, "-c", script]
    assert subprocess.check_output(run, cwd=tmp_path, timeout=60).split() == [b"True"] * 3
