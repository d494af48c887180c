"""Results with a choice of servers and databases, proven or not."""

import dataclasses
import json
import re
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._model.allocation import lower_bound_of
from edgealloc.files import read_problem, read_result, write_result
from instances import with_choice
from oracles import enumerated_optimum

STORED = Path(__file__).parents[1] / "stored"
FILES = {"terminals": STORED / "terminals.csv", "servers": STORED / "candidates.csv"}
SUFFIXES = "json", "csv", "geojson"


@pytest.fixture
def problem():
    return read_problem(**FILES, max_servers=3, keep_servers="Neckar", databases=2)


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_round_trip_with_a_proof_or_a_bound(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    for seed in range(60):
        problem = with_choice(seed)
        if (optimum := enumerated_optimum(problem)) == np.inf:
            continue
        best = ea.solve(problem)
        unproven = dataclasses.replace(best, certificate=None, _lower_bound=optimum)
        for plan in best, unproven:
            write_result(plan, path)
            found = read_result(path, problem)
            assert (found.shares != plan.shares).nnz == 0
            assert (found.delay, list(found.databases)) == (optimum, list(plan.databases))
            if suffix == "json":
                assert np.array_equal(found.certificate, plan.certificate)
            if suffix == "json" or len(plan.assignment):  # or a table has no row to say it
                assert lower_bound_of(found) == lower_bound_of(plan)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_stored_results_open(problem, suffix):
    best = read_result(STORED / f"choice-2.{suffix}", problem)
    assert (best.delay, best.databases.tolist()) == (ea.solve(problem).delay, [0, 2])
    assert "not proven" not in str(best)
    unproven = read_result(STORED / f"unproven-2.{suffix}", problem)
    assert "not proven optimal: the lower bound is 100 µs" in str(unproven)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_bound_holds_up_to_the_optimum_and_no_further(problem, write, suffix):
    text, optimum = (STORED / f"unproven-2.{suffix}").read_text(), ea.solve(problem).delay

    def claiming(bound):
        return write("plan", re.sub(r"\b0\.1\b", repr(float(bound)), text))

    assert read_result(claiming(optimum), problem)._lower_bound == optimum
    for bound in np.nextafter(optimum, 1), 9:
        with pytest.raises(ea.VerificationError, match=r"lower_bound is .* is possible"):
            read_result(claiming(bound), problem)


@pytest.mark.parametrize("name", ["choice-2.json", "choice-2.geojson", "unproven-2.json"])
@pytest.mark.parametrize(
    ("change", "option"),
    [
        ({"max_servers": 4}, "--max-servers"),
        ({"max_servers": None}, "--max-servers"),
        ({"keep_servers": None}, "--keep"),
        ({"databases": 3}, "--databases"),
    ],
)
def test_other_limits_are_named(problem, name, change, option):
    with pytest.raises(ea.VerificationError, match=option):
        read_result(STORED / name, problem.replace(**change))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("choice-2.json", '"databases": [0, 2]', '"databases": [0]', "max_database_delay"),
        ("choice-2.json", '"databases": [0, 2]', '"databases": [0, 1, 2]', "3 databases"),
        ("choice-2.json", '"databases": [0, 2]', '"databases": [0, 9]', "no server's position"),
        ("choice-2.json", '"databases": [0, 2]', '"databases": [2, 0]', "database is 0"),
        ("choice-2.json", '"databases": [0, 2]', '"databases": []', "has no database"),
        ("choice-2.json", '"format_version": 2', '"format_version": 1', "has no databases"),
        ("choice-2.json", '"unit"', '"proven": false, "lower_bound": 0, "unit"', "certificate is"),
        ("unproven-2.json", '"proven": false', '"proven": true', "proven is true"),
        ("unproven-2.json", '"lower_bound": 0.1', '"lower_bound": "0.1"', "malformed"),
        ("unproven-2.json", '"certificate": null', '"certificate": []', "certificate is"),
        ("choice-2.csv", "8.9,Main", "8.9,Lahn", "nearest to server Main is on server Main"),
        ("choice-2.csv", "8.9,Main", "8.9,", "nearest to server Main"),
        ("choice-2.csv", "8.9,Main", "8.9,Rhine", "3 databases"),
        ("choice-2.csv", ",2\n", ",1\n", "must name one server"),
        ("unproven-2.csv", "false", "true", "proven that is false"),
        ("unproven-2.csv", "Rhine,false,0.1", "Rhine,false,0", "same lower_bound"),
        ("choice-2.geojson", '"is_closed":true', '"is_closed":false', "Rhine: is_closed"),
        ("choice-2.geojson", '["Main", "Lahn"]', '["Main", "Rhine"]', "delay is"),
        ("choice-2.geojson", '["Main", "Lahn"]', '"Main"', "malformed"),
        ("choice-2.geojson", '1,"is_database":true', '1,"is_database":false', "Lahn: is_database"),
    ],
)
def test_a_false_claim(problem, write, name, old, new, message):
    text = (STORED / name).read_text()
    assert old in text
    with pytest.raises((ea.VerificationError, ea.InputError), match=message):
        read_result(write("plan", text.replace(old, new)), problem)


def test_a_certificate_without_rows_must_still_prove(problem, write):
    record = json.loads((STORED / "choice-2.json").read_text()) | {"certificate": []}
    with pytest.raises(ea.VerificationError, match="does not rule out"):
        read_result(write("plan", json.dumps(record)), problem)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_format_1_can_express_stays_in_it(tmp_path, suffix):
    plain = read_problem(**FILES | {"servers": STORED / "servers.csv"})
    for name, problem in ("plain", plain), ("choice", plain.replace(max_servers=2, databases=2)):
        write_result(ea.evaluate(problem, 0, [0, 1, 0]), tmp_path / f"{name}.{suffix}")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_format_2_says_that_there_is_no_database(problem, tmp_path):
    best = ea.solve(read_problem(**FILES, max_servers=2, no_database=True))
    write_result(best, path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["databases"] == []
    assert read_result(path, best.problem).delay == best.delay


def test_a_deployment_has_the_databases_that_it_names_or_else_the_best(problem, write):
    named = "terminal,server,database\n007,Main,Rhine\n=cell,Lahn,Lahn\nc,Main,\n"
    assert read_result(write("a.csv", named), problem).databases.tolist() == [1, 2]
    bare = write("b.csv", "terminal,server\n007,Main\n=cell,Lahn\nc,Main\n")
    assert read_result(bare, problem).max_database_delay == 0


def test_the_load_is_a_share_of_the_servers_allowed():
    for most, capacity in (None, 2), (2, 3), (9, 2):
        assert read_problem(**FILES, load=0.5, max_servers=most).capacity[0] == capacity
