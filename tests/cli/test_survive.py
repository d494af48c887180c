"""The option --survive."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored"
INPUTS = (
    *("--terminals", STORED / "crowded.csv", "--servers", STORED / "roomy.csv"),
    *("--demand-column", "devices", "--outliers", 1, "--max-servers", 3),
)


@pytest.mark.parametrize(
    ("words", "limit"),
    [
        ("solve", ""),
        ("solve --within 25%", ""),
        ("servers --target 0.2", "--max-servers {max_servers}"),
        ("budget --target 0.2", "--budget {budget}"),
        ("coverage --target 0.16", "--outliers {coverage[unserved]}"),
    ],
)
def test_a_plan_is_saved_drawn_and_verified(command, tmp_path, words, limit):
    plan, picture, page = (tmp_path / f"plan.{suffix}" for suffix in ("csv", "svg", "html"))
    targets = "--out", plan, "--plot", picture, "--report", page
    code, out, _ = command(*words.split(), *INPUTS, "--survive", "--json", *targets)
    record = json.loads(out)
    assert (code, record["format_version"], record["survive"]) == (0, 3, True)
    assert "reserve" in picture.read_text(encoding="utf-8")
    assert "Reserve" in page.read_text(encoding="utf-8")
    code, out, _ = command("verify", plan, *INPUTS, "--survive", *limit.format(**record).split())
    assert (code, "Survives " in out) == (0, True)


@pytest.mark.parametrize("name", ["failover", "servers", "budget", "mean", "capacity"])
def test_a_table_says_that_it_is_for_plans_that_survive(command, name):
    assert "the loss of any one site" in command(name, *INPUTS, "--survive")[1]
    assert json.loads(command(name, *INPUTS, "--survive", "--json")[1])["survive"] is True
    assert "survive" not in json.loads(command(name, *INPUTS, "--json")[1])


def test_no_loss_raises_the_delay(command):
    record = json.loads(command("failover", *INPUTS, "--survive", "--json")[1])
    assert max(row["delay"] for row in record["rows"]) <= record["delay"]


@pytest.mark.parametrize(
    "words", ["solve --method ilp", "failover --method incremental", "rebalance plan.json"]
)
def test_a_refusal_names_the_flag(command, words):
    code, _, error = command(*words.split(), *INPUTS, "--survive")
    assert (code, "--survive" in error) == (2, True)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_a_saved_plan_is_a_running_deployment(command, suffix):
    words = "rebalance", STORED / f"survive-3.{suffix}", *INPUTS, "--databases", 2
    changes = json.loads(command(*words, "--target", "inf", "--json")[1])["rebalance"]
    assert (changes["moves"], changes["fault"]) == ([], None)
    assert changes["databases_before"] == ["Main", "Lahn"]
