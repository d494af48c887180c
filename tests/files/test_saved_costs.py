"""Results with costs, and with a budget."""

import json
from pathlib import Path

import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_result, write_result

STORED = Path(__file__).parents[1] / "stored"
SUFFIXES = "json", "csv", "geojson"


@pytest.fixture
def problem():
    files = {"terminals": STORED / "terminals.csv", "servers": STORED / "priced.csv"}
    return read_problem(**files, budget=2200)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"budget": None}, "budget of 2,200, but the input has none"),
        ({"budget": 2200.01}, "budget of 2,200, but the input has 2,200.01"),
        ({"cost": [1200, 800, 950.25, 300]}, "1200.5"),
        ({"cost": None}, "1200.5"),
    ],
)
def test_another_budget_or_other_costs_are_named(problem, suffix, change, message):
    with pytest.raises(ea.VerificationError, match=message):
        read_result(STORED / f"budget-3.{suffix}", problem.replace(**change))


def test_a_proof_rests_on_the_costs_of_closed_servers_too(problem):
    with pytest.raises(ea.VerificationError, match=r"300\.0 at server Neckar, but the input has 1"):
        read_result(STORED / "budget-3.json", problem.replace(cost=[1200.5, 800, 950.25, 1]))


def test_a_proof_without_a_budget_is_none_for_a_budget(problem, tmp_path):
    write_result(ea.solve(problem.replace(budget=None, max_servers=2)), path := tmp_path / "a.json")
    with pytest.raises(ea.VerificationError, match="--budget"):
        read_result(path, problem.replace(max_servers=2))


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("json", '"cost": 2000.5', '"cost": 2000', "cost is 2000,"),
        ("json", '"open_servers": [0, 1]', '"open_servers": [0]', "open_servers is"),
        ("json", '"server_costs"', '"other"', "costs are missing"),
        ("json", '"budget": 2200.0', '"budget": "2200"', "budget is malformed"),
        ("json", '"budget": 2200.0', '"budget": null', "--budget"),
        ("json", '"format_version": 3', '"format_version": 2', "has no budget"),
        ("geojson", '"cost": 2000.5', '"cost": 2000', "cost is 2000,"),
        ("geojson", '"cost":800.0', '"cost":8', "server Rhine"),
        ("csv", "2000.5", "2100.5", "must be 2000.5"),
    ],
)
def test_a_false_claim(problem, write, suffix, old, new, message):
    text = (STORED / f"budget-3.{suffix}").read_text()
    assert old in text
    with pytest.raises((ea.VerificationError, ea.InputError), match=message):
        read_result(write("plan", text.replace(old, new)), problem)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_whole_amount_may_lose_its_point(problem, write, suffix):
    text = (STORED / f"budget-3.{suffix}").read_text().replace("00.0", "00")
    assert read_result(write("plan", text), problem).cost == 2000.5


@pytest.mark.parametrize("suffix", ["json", "geojson"])
def test_without_a_budget_the_format_stays_and_prices_may_change(problem, tmp_path, suffix):
    best = ea.solve(problem := problem.replace(budget=None))
    write_result(best, path := tmp_path / f"plan.{suffix}")
    record = json.loads(path.read_text())
    assert (record["format_version"], record["cost"], record["budget"]) == (1, best.cost, None)
    assert read_result(path, problem.replace(cost=None)).delay == best.delay
    with pytest.warns(UserWarning, match="total cost is not checked"):
        assert read_result(path, problem.replace(cost=2)).delay == best.delay
