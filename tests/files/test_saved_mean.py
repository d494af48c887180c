"""The mean delay and its bound in saved results."""

import csv
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_result, write_result

STORED = Path(__file__).parents[1] / "stored"
FILES = {"terminals": STORED / "terminals.csv", "servers": STORED / "candidates.csv"}
SUFFIXES = "json", "csv", "geojson"


@pytest.fixture
def problem():
    return read_problem(**FILES, max_servers=3, keep_servers="Neckar", databases=2)


def stated(path):
    """The numbers about the mean that a file holds."""
    text = path.read_text(encoding="utf-8")
    record = next(csv.DictReader(text.splitlines())) if path.suffix == ".csv" else json.loads(text)
    return {key: float(record[key]) for key in ("mean_delay", "mean_bound") if record.get(key)}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_mean_and_any_bound(problem, tmp_path, suffix):
    plan, path = ea.solve(problem), tmp_path / f"plan.{suffix}"
    write_result(plan, path)
    assert stated(path) == {"mean_delay": plan.mean_delay}
    write_result(dataclasses.replace(plan, _mean_bound=0.01), path)
    assert stated(path) == {"mean_delay": plan.mean_delay, "mean_bound": 0.01}
    assert read_result(path, problem).mean_bound == (0.01 if suffix == "json" else None)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_stored_results_open(problem, suffix):
    path = STORED / f"mean-2.{suffix}"
    assert read_result(path, problem).mean_delay == pytest.approx(stated(path)["mean_delay"])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_from_before_the_mean_was_stored_has_one(problem, suffix):
    plan = read_result(STORED / f"choice-2.{suffix}", problem)
    assert (plan.mean_delay, plan.mean_bound) == (pytest.approx(plan.terminal_delays.mean()), None)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_false_mean(problem, write, suffix):
    path = STORED / f"mean-2.{suffix}"
    text = path.read_text().replace(repr(stated(path)["mean_delay"]), "0.0123")
    with pytest.raises(ea.VerificationError, match=r"mean_delay.* is '?0\.0123"):
        read_result(write("plan", text), problem)


def test_a_spreadsheet_may_round_the_mean(problem, write):
    path = STORED / "mean-2.csv"
    mean = stated(path)["mean_delay"]
    rounded = write("plan.csv", path.read_text().replace(repr(mean), f"{mean:.3f}"))
    assert read_result(rounded, problem).mean_delay == pytest.approx(mean)


@pytest.mark.parametrize(
    ("bound", "error"), [(9, ea.VerificationError), (-1, ea.InputError), ("0", ea.InputError)]
)
def test_a_bound_that_cannot_be_true(problem, write, bound, error):
    record = json.loads((STORED / "mean-2.json").read_text()) | {"mean_bound": bound}
    with pytest.raises(error, match="mean_bound is"):
        read_result(write("plan", json.dumps(record)), problem)


def test_a_bound_without_a_certificate_holds_only_under_its_limits(tmp_path):
    problem = ea.Problem([[1, 4], [1, 4], [6, 5]], None, capacity=3, max_servers=1)
    write_result(ea.least_mean(problem, np.inf, gap=0), path := tmp_path / "plan.json")
    found = read_result(path, problem)
    assert (found.delay, found.certificate, found.mean_bound) == (6, None, found.mean_delay)
    with pytest.raises(ea.VerificationError, match="--max-servers"):
        read_result(path, problem.replace(max_servers=2))
