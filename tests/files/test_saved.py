"""What the command saves verifies, and no longer does with any one claim changed."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import edgealloc as ea
from edgealloc.files import read_result, write_result
from edgealloc.files._results.formats import as_json, verdict_record

STORED = Path(__file__).parents[1] / "stored"
INPUTS = "--terminals", STORED / "terminals.csv", "--servers", STORED / "servers.csv"

AWKWARD = [
    *["", " ", "a", "a ", " a", "A", "\xe9", "e\u0301", "\ufeffa", "\u2028", "\x1b[2J", "a\0b"],
    *["a\nb", "a\r\nb", "a\rb", "\r", "a\r", "\n", "\t", "\x1a", '"', 'a" ,b', "a,b", ";", "#a"],
    *["=1+1", "'=1+1", "'", "-1", "'-1", "0", "1", "007", "1.0", "NA", "null", "None", "server"],
]
NAME = st.sampled_from(AWKWARD) | st.text(max_size=4)


@st.composite
def problems(draw):
    def sites(count):
        lat = draw(st.lists(st.floats(-90, 90), min_size=count, max_size=count))
        lon = draw(st.lists(st.floats(-180, 360), min_size=count, max_size=count))
        names = draw(st.none() | st.lists(NAME, min_size=count, max_size=count, unique=True))
        return ea.Sites(lat=lat, lon=lon, names=names)

    terminals, servers = sites(draw(st.integers(0, 6))), sites(draw(st.integers(1, 4)))
    outliers = draw(st.integers(0, 2))
    return ea.Problem.from_coordinates(terminals, servers, 6, outliers=outliers)


EVERY_NAME = ea.Sites(lat=np.zeros(len(AWKWARD)), lon=np.arange(len(AWKWARD)), names=AWKWARD)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
@settings(max_examples=60)
@given(problem=problems())
@example(problem=ea.Problem.from_coordinates(EVERY_NAME, EVERY_NAME, 1))
@example(problem=ea.Problem.from_coordinates(EVERY_NAME, EVERY_NAME, 1, outliers=3))
def test_all_that_is_saved_verifies(tmp_path, suffix, problem):
    best, path = ea.solve(problem), tmp_path / f"plan.{suffix}"
    write_result(best, path, explanation=ea.explain(best))
    found = read_result(path, problem)
    assert found.assignment.tolist() == best.assignment.tolist()
    assert (found.database, found.delay) == (best.database, best.delay)

    (tmp_path / "verdict.json").write_text(as_json(verdict_record(found, best.delay)))
    assert read_result(tmp_path / "verdict.json", problem).delay == best.delay


def changed(record, route, value):
    *steps, last = (int(step) if step.isdigit() else step for step in route.split("."))
    part = record
    for step in steps:
        part = part[step]
    part[last] = value
    return json.dumps(record)


@pytest.mark.parametrize(
    ("suffix", "route", "value", "message"),
    [
        ("geojson", "delay", 0.17, "delay is 0.17,"),
        ("geojson", "unit", "s", 'unit is "s"'),
        ("geojson", "database", "Oder", "database is 'Oder'"),
        ("geojson", "database", None, "database is None"),
        ("geojson", "features.0.properties.delay", 0.03, "terminal 007: delay is 0.03"),
        ("geojson", "features.0.properties.delay", None, "terminal 007: delay is null"),
        ("geojson", "features.0.properties.terminal", "7", "terminal is '7'"),
        ("geojson", "features.0.properties.terminal", "c", "repeats terminal c"),
        ("geojson", "features.0.properties.role", "tree", "role"),
        ("geojson", "features.1.geometry.coordinates", [50.3, 8.2], "=cell: coordinates"),
        ("geojson", "features.3.geometry.coordinates.0", 8.8, "server Main: coordinates"),
        ("geojson", "features.3.properties.load", 1, "server Main: load is 1, but must be 2"),
        ("geojson", "features.4.properties.load", True, "load is true"),
        ("geojson", "features.3.properties.is_database", False, "is_database is false"),
        ("geojson", "features.4.properties.is_database", True, "is_database is true"),
        ("geojson", "features.4.properties.server", "Main", "repeats server Main"),
        ("geojson", "features.4.properties.server", "Oder", "server is 'Oder'"),
        ("json", "unit", "s", 'unit is "s"'),
        ("json", "load", [1, 2], "load is [1 2]"),
        ("json", "terminal_names.0", "7", "terminal_names"),
        ("json", "optimal", False, "optimal is false"),
        ("json", "optimal_delay", 0.1, "optimal_delay is 0.1,"),
        ("json", "explanation.cause", "capacity", 'cause is "capacity"'),
        ("json", "explanation.remedies.0.delay", 0.1, "unserved': delay is 0.1,"),
        ("json", "explanation.remedies.0", {"description": "luck", "delay": 0}, "remedy 'luck'"),
    ],
)
def test_a_false_claim_in_json(command, write, suffix, route, value, message):
    record = json.loads((STORED / f"plan-1.{suffix}").read_text())
    status, _, error = command("verify", write("a.json", changed(record, route, value)), *INPUTS)
    assert (status, message in error) == (1, True), error


def test_a_missing_server_feature(command, write):
    record = json.loads((STORED / "plan-1.geojson").read_text())
    del record["features"][4]
    status, _, error = command("verify", write("a.geojson", json.dumps(record)), *INPUTS)
    assert (status, "no feature for server Rhine" in error) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.0357029205108938", "0.0357029205109", None),
        ("0.0357029205108938", "0.0357029305108938", "row 2, column 'delay'"),
        ("0.0357029205108938", "0", "column 'delay' is '0'"),
        ("0.0357029205108938", "0.04", "column 'delay' is '0.04'"),
        ("0.0357029205108938", "", "column 'delay' is ''"),
        ("0.0357029205108938", "inf", "column 'delay' is 'inf'"),
        ("0.0357029205108938", "-1", "negative"),
        ("50.3", "50.4", "row 3, column 'lat' is '50.4', but must be 50.3"),
        ("8.9", "9", "column 'lon'"),
        ("8.9,Main", "8.9,Rhine", "database column"),
        ("007", "008", "'008' is not in"),
        ("c,Main,", " c , Main , ", None),
    ],
)
def test_an_edited_csv(command, write, old, new, message):
    text = (STORED / "plan-1.csv").read_text().replace(old, new)
    status, _, error = command("verify", write("a.csv", text), *INPUTS)
    assert (status, (message or "") in error) == (int(message is not None), True), error


@pytest.mark.parametrize("form", [".15g", ".9f", ".3g", ".2f", ".2E", ".0f"])
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_a_spreadsheet_may_round_and_sort(command, write, form, separator, mark):
    header, *rows = csv.reader((STORED / "plan-1.csv").read_text().splitlines())
    for row in rows:
        row[2:5] = [format(float(cell), form).replace(".", mark) for cell in row[2:5]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([header, *rows[::-1]])
    assert command("verify", write("a.csv", text.getvalue()), *INPUTS, "--quiet")[::2] == (0, "")


def test_a_deployment_claims_only_its_assignment(command, write):
    today = "terminal,server,delay,lat\n007,Rhine,9,0\n=cell,Main,9,0\nc,Main,fast,0\n"
    status, out, _ = command("verify", write("today.csv", today), *INPUTS, "--json")
    record = json.loads(out)
    assert (status, record["optimal"], record["certificate"]) == (0, False, None)
    assert "not optimal" in command("verify", write("a.json", out), *INPUTS)[1]
    status, _, error = command("verify", write("b.json", changed(record, "optimal", True)), *INPUTS)
    assert (status, "optimal is true" in error) == (1, True)


def test_a_deployment_finds_names_that_its_reader_changes(write):
    problem = ea.Problem([[1, 2]], np.zeros((2, 2)), 1, server_names=["a", " Zu\u0308rich"])
    path = write("today.csv", "terminal,server\n0, Zu\u0308rich\n")
    assert read_result(path, problem).assignment.tolist() == [1]
