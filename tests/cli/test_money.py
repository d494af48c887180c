"""Budgets, the cheapest plan and the most served on the command line."""

import json
from pathlib import Path
from unittest.mock import Mock

import pytest

import edgealloc as ea
from edgealloc._base.allowance import out_of_time
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._engines.spending import Spending
from edgealloc._planning import coverage

STORED = Path(__file__).parents[1] / "stored"
FILES = {"terminals": STORED / "terminals.csv", "servers": STORED / "priced.csv"}
INPUTS = "--terminals", FILES["terminals"], "--servers", FILES["servers"]


@pytest.mark.parametrize("budget", ["1300", "1,300", "$1300", "1.300,00 €", "1.3e3"])
def test_the_summary(command, budget):
    code, out, error = command("solve", *INPUTS, "--budget", budget, "--keep", "Lahn")
    assert (code, 'costs of 300 to 1,200.5 from "cost"' in error) == (0, True)
    for part in (
        "Servers    2 of 4 candidates",
        "Cost       1,250.25 of a budget of 1,300",
        "  300.00  ",
        "and 2 closed servers",
    ):
        assert part in out


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("solve --budget 2.2k", 2, "--budget is '2.2k', which is not an amount"),
        ("solve --budget 2.200", 2, "decimals or a mark for thousands"),
        ("solve --budget -1", 2, "negative"),
        ("solve --budget 900", 1, "1,100"),
        ("solve --budget 900 --keep Main", 2, "keeping server Main costs 1,200.5"),
        ("solve --cost-column rent", 2, "--cost-column is 'rent', which names no column"),
        ("budget --budgets 1,000,2,000", 2, "write it like"),
        ("budget --budgets $1,200", 2, "write it like"),
        ("budget --budgets 5 --target 1", 2, "not both"),
        ("budget --report a.html", 2, "--report needs --target"),
        ("budget --target 0", 1, "no budget reaches"),
        ("coverage", 2, "--target is missing"),
    ],
)
def test_a_refusal(command, words, code, message):
    found, out, error = command(*words.split(), *INPUTS)
    assert (found, out, message in error) == (code, "", True), error


@pytest.mark.parametrize("words", ["solve --budget 2", "budget", "budget --target 1 --budget 2"])
def test_it_says_when_each_server_costs_one(command, words):
    code, _, error = command(*words.split(), *INPUTS, "--cost-column", "none", "--quiet")
    assert (code, error.count("each server costs 1")) == (0, 1)


def test_the_curve(command, tmp_path):
    rows = json.loads(command("budget", *INPUTS, "--budgets", "$900;$2,200", "--json")[1])["rows"]
    delay = ea.solve(ea.files.read_problem(**FILES, budget=2200)).delay
    assert rows == [{"budget": 900, "delay": None}, {"budget": 2200, "delay": delay}]
    assert "read as 2 budgets" in command("budget", *INPUTS, "--budgets", "2,200")[2]
    command("budget", *INPUTS, "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert (tmp_path / "a.csv").read_text().startswith("budget,delay,format_version\n1100.0,")
    assert "Optimal delay by budget" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
@pytest.mark.parametrize(
    ("name", "limits", "target", "answer"),
    [
        ("budget", [], "inf", "costs 1,100."),
        ("coverage", ["--budget", 1300], "1ms", "3 of 3 terminals can be served."),
        ("coverage", ["--budget", 1300], "50us", "1 of 3 terminals can be served."),
        ("coverage", ["--budget", 0], "1ms", "0 of 3 terminals can be served."),
    ],
)
def test_a_plan_verifies_as_the_command_says(
    command, tmp_path, suffix, name, limits, target, answer
):
    plan = tmp_path / f"plan.{suffix}"
    code, out, error = command(name, *INPUTS, *limits, "--target", target, "--out", plan)
    assert (code, out.splitlines()[0].endswith(answer)) == (0, True), out
    found = error.partition("the same inputs and ")[2].split()
    code, out, error = command("verify", plan, *INPUTS, *limits, *found)
    assert (code, "the allocation is valid" in out) == (0, True), error


@pytest.mark.parametrize("words", ["budget", "coverage --budget 1100"])
def test_the_report_and_the_picture(command, tmp_path, words):
    page, picture = tmp_path / "a.html", tmp_path / "a.png"
    out = command(*words.split(), *INPUTS, "--target", 1, "--report", page, "--plot", picture)[1]
    for part in out.splitlines()[0], "of a budget of 1,100", "of the 4 candidates":
        assert part in page.read_text(encoding="utf-8")
    assert picture.exists()


@pytest.mark.parametrize(("error", "status"), [(out_of_time(), 3), (KeyboardInterrupt(), 130)])
def test_a_stopped_search_hands_over_the_cheapest_so_far(
    command, monkeypatch, tmp_path, error, status
):
    close, plan = Spending.close, tmp_path / "plan.json"

    def stopped(search):
        close(search)
        search.low /= 2
        raise error

    monkeypatch.setattr(Spending, "close", stopped)
    code, out, said = command("budget", *INPUTS, "--target", 1, "--out", plan)
    assert (code, "is met for 1,100, not proven the least cost" in out) == (status, True)
    assert "the same inputs and --budget 1,100" in said
    monkeypatch.undo()
    assert command("verify", plan, *INPUTS, "--budget", "1,100")[0] == 0


def test_a_stopped_search_hands_over_the_most_so_far(command, monkeypatch):
    best = ea.most_served(ea.files.read_problem(**FILES, budget=1300), 0.05)
    for stop, status in (TimeLimitError("late", best=best), 3), (Interrupted(best=best), 130):
        monkeypatch.setattr(coverage, "serving_most", Mock(side_effect=stop))
        code, out, _ = command("coverage", *INPUTS, "--target", 0.05, "--json")
        answer = {"served": 1, "unserved": 2, "proven": False}
        assert (code, json.loads(out)["coverage"]) == (status, answer)
        assert "not proven the most" in command("coverage", *INPUTS, "--target", 0.05)[1]


def test_inspect_shows_the_costs_or_their_fault(command, write):
    assert "costs of 300 to 1,200.5" in command("inspect", FILES["servers"])[1]
    faulty = write("s.csv", FILES["servers"].read_text().replace("800", "ask"))
    assert "the cost of server Rhine is 'ask'" in command("inspect", faulty)[1]


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_verifying_a_coverage_names_the_outliers_to_give(command, tmp_path, suffix):
    plan = tmp_path / f"plan.{suffix}"
    command("coverage", *INPUTS, "--target", "50us", "--out", plan)
    code, _, error = command("verify", plan, *INPUTS)
    assert (code, error.endswith("to allow that, give --outliers 2\n")) == (1, True)
    assert command("verify", plan, *INPUTS, "--outliers", 2)[0] == 0


def test_no_limit_may_be_among_the_budgets(command):
    code, out, _ = command("budget", *INPUTS, "--budgets", "2200,inf")
    assert (code, out) == command("budget", *INPUTS, "--budgets", "2200;inf")[:2]
    assert code == 0


@pytest.mark.parametrize("key", ["budget", "mean_delay", "mean_bound"])
def test_a_saved_number_that_no_float_holds_is_refused(command, tmp_path, key):
    path = tmp_path / "plan.json"
    command("solve", *INPUTS, "--budget", 2200, "--out", path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: 2**1024 - 1}))
    code, _, error = command("show", path, *INPUTS)
    assert (code, f"{key} is missing or malformed" in error) == (2, True)


def test_a_budget_in_another_currency_is_doubted(command, write, tmp_path):
    servers = write("s.csv", "name,lat,lon,capacity,Cost (EUR)\nA,50,8,999,1200\nB,51,8,999,900\n")
    inputs = "--terminals", FILES["terminals"], "--servers", servers, "--quiet"
    for name, flag in ("solve", "--budget"), ("budget", "--budgets"):
        assert "the costs are in EUR" in command(name, *inputs, flag, "$1000")[2]
        assert command(name, *inputs, flag, "1000€")[2] == ""
    assert "the costs are in EUR" in command("budget", *inputs, "--budgets", "€5;$9")[2]
    command("solve", *inputs, "--budget", 1000, "--report", page := tmp_path / "plan.html")
    assert page.read_text(encoding="utf-8").count("Cost, EUR") >= 3  # the total and both tables
    write("s.csv", servers.read_text().replace("EUR", "EUR/month"))
    assert "the costs are in EUR" in command("solve", *inputs, "--budget", "$1000")[2]


@pytest.mark.parametrize(
    ("typed", "kept"),
    [("Ko\N{COMBINING DIAERESIS}ln", [1]), ("Bonn,Köln", [0, 1]), ("Bonn, Köln", [2])],
)
def test_a_kept_server_is_found_as_it_is_written(command, write, typed, kept):
    servers = write("s.csv", 'name,lat,lon\nBonn,50,8\nKöln,51,8\n"Bonn, Köln",48,10\n')
    inputs = "--terminals", FILES["terminals"], "--servers", servers, "--capacity", "inf"
    out = command("solve", *inputs, "--max-servers", 2, "--keep", typed, "--json")[1]
    assert json.loads(out)["keep_servers"] == kept


@pytest.mark.parametrize(
    ("words", "is_doubted"),
    [
        ("capacity --capacities 1,000,2,000", True),
        ("capacity --capacities 100,200", False),
        ("mean --delays 1,200ms", True),
        ("mean --delays 1ms,200ms", False),
    ],
)
def test_thousands_in_a_list_are_doubted(command, words, is_doubted):
    status, _, error = command(*words.split(), *INPUTS)
    assert (status, "split at every comma" in error) == (0, is_doubted)


def test_a_curve_without_its_ends_says_what_to_do(command, monkeypatch):
    monkeypatch.setattr(Spending, "close", Mock(side_effect=out_of_time()))
    status, _, error = command("budget", *INPUTS)
    assert status == 3 and "give it some budgets" in error
