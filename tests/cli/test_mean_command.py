"""Trading the largest delay for the mean: --within, --gap and the command `mean`."""

import json
import sys
import time

import numpy as np
import pytest

from edgealloc._base import status
from edgealloc._base.allowance import out_of_time
from edgealloc._engines.siting.engine import Siting
from edgealloc._engines.siting.mean import MeanSearch

# Each server alone has another largest delay and mean: 8 and 8, 10 and 4, or 21 and 2.1.
DELAYS = [[8, 10, 21], *[[8, 10, 0]] * 3, *[[8, 0, 0]] * 6]
LIMIT = 1000


@pytest.fixture
def inputs(tmp_path):
    np.savez(path := tmp_path / "p.npz", terminal_delay=DELAYS, server_delay=np.zeros((3, 3)))
    return path, "--capacity", 10, "--max-servers", 1, "--unit", "ms"


@pytest.fixture
def before_improving(monkeypatch):
    """Calls an action whenever the search for the mean has a plan to start from."""

    def before_improving(action):
        improve = MeanSearch._improve

        def preceded(search, unserved):
            action()
            improve(search, unserved)

        monkeypatch.setattr(MeanSearch, "_improve", preceded)

    return before_improving


@pytest.fixture
def slow_search(before_improving, monkeypatch):
    """The search for the mean takes all of `LIMIT`, on a clock that otherwise stands still."""
    clock = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: clock[-1])
    before_improving(lambda: clock.append(clock[0] + LIMIT))


def raising(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize(
    ("within", "delay", "mean"),
    [
        ("0%", 8, 8),
        ("24.9%", 8, 8),
        ("25%", 10, 4),
        ("8", 8, 8),
        ("10ms", 10, 4),
        ("0.021 s", 21, 2.1),
        ("inf", 21, 2.1),
    ],
)
def test_each_way_to_allow_a_delay(command, inputs, within, delay, mean):
    code, out, _ = command("solve", *inputs, "--within", within, "--gap", 0, "--json")
    record = json.loads(out)
    assert (code, record["delay"]) == (0, delay)
    assert record["mean_delay"] == record["mean_bound"] == pytest.approx(mean)
    assert (record["certificate"] is not None) == ("explanation" in record) == (delay == 8)


def test_fixed_servers_trade_too(command, write):
    delays = write("delays.csv", "terminal,A,B\nx,0,4\ny,4,6\n")
    words = "solve", "--terminal-delay", delays, "--no-database", "--capacity", 1
    assert command(*words)[1].startswith("Delay      4\nMean       4\n")
    assert command(*words, "--within", "50%")[1].startswith("Delay      6\nMean       3\n")


def test_the_text_and_the_report_say_what_was_allowed(command, inputs, tmp_path):
    page = tmp_path / "plan.html"
    out = command("solve", *inputs, "--within", "25%", "--gap", 0, "--report", page)[1]
    assert "Mean       4 ms, the least possible within this delay" in out
    assert "up to 25% above the optimum of 8 ms was allowed" in out
    assert "The optimum of the largest delay is 8 ms." in page.read_text(encoding="utf-8")


def test_any_delay_takes_no_search_for_the_optimum(command, inputs, monkeypatch):
    monkeypatch.setattr(Siting, "_optimum", raising(AssertionError()))
    code, out, _ = command("solve", *inputs, "--within", "inf")
    assert (code, "any delay was allowed" in out) == (0, True)


def test_failover_starts_from_the_plan_that_was_asked_for(command, inputs):
    record = json.loads(command("failover", *inputs, "--within", "25%", "--json")[1])
    assert (record["delay"], record["mean_delay"]) == (10, 4)


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("solve --within 7ms", 1, "the optimum is 8 ms"),
        ("solve --within -5ms", 2, "--within is '-5ms'; a delay must be 0 or more"),
        ("solve --within nan", 2, "--within is 'nan'; a delay must be 0 or more"),
        ("solve --within -5%", 2, "a percentage must be 0 or more"),
        ("solve --within soon", 2, "--within is 'soon'"),
        ("solve --within 5km", 2, "cannot be converted"),
        ("solve --within inf --refine none", 2, "--refine none does not seek"),
        ("solve --gap 1% --method ilp", 2, "--method ilp does not seek"),
        ("solve --gap -1%", 2, "a percentage must be 0 or more"),
        ("solve --gap -0.01", 2, "--gap is '-0.01'"),
        ("solve --gap 5", 2, "write a percentage like 1%"),
        ("mean --delays 8,,9", 2, "--delays is ''"),
        ("mean --gap nan", 2, "--gap is 'nan'"),
    ],
)
def test_a_refusal(command, inputs, words, code, message):
    found, out, error = command(*words.split(), *inputs)
    assert (found, out, message in error) == (code, "", True), error


def test_a_long_search_shows_its_bounds_on_a_terminal_until_ctrl_c(command, tmp_path, monkeypatch):
    def interrupt_on_sight(text):
        if "The least mean is between" in text:
            raise KeyboardInterrupt

    hard = np.random.default_rng(0).random((300, 100))
    np.savez(path := tmp_path / "p.npz", terminal_delay=hard, server_delay=np.zeros((100, 100)))
    monkeypatch.setattr(status, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "write", interrupt_on_sight)
    words = "--capacity 300 --max-servers 10 --within inf --gap 0 --time-limit 60 --json"
    code, out, _ = command("solve", path, *words.split())
    record = json.loads(out)
    assert (code, record["mean_bound"] < record["mean_delay"]) == (130, True)


@pytest.mark.parametrize("words", ["solve", "solve --within 25%", "servers --target 8"])
def test_ctrl_c_hands_over_the_best_plan(command, inputs, before_improving, tmp_path, words):
    before_improving(raising(KeyboardInterrupt()))
    code, out, _ = command(*words.split(), *inputs, "--out", plan := tmp_path / "plan.json")
    assert (code, "perhaps not the least possible" in out) == (130, True)
    assert command("verify", plan, *inputs)[0] == 0


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt(), 130), (out_of_time(), 3)])
def test_the_optimum_stands_if_a_margin_gets_no_further(command, inputs, monkeypatch, error, code):
    monkeypatch.setattr(Siting, "_any_within", raising(error))
    found, out, _ = command("solve", *inputs, "--within", "25%", "--json")
    record = json.loads(out)
    assert (found, record["delay"], record["mean_bound"]) == (code, 8, 0)
    assert record["certificate"] is not None


@pytest.mark.parametrize("words", ["solve", "solve --within 25%", "failover", "servers --target 8"])
def test_without_a_gap_the_time_limit_only_ends_the_search(command, inputs, slow_search, words):
    code, _, error = command(*words.split(), *inputs, "--time-limit", LIMIT, "--quiet")
    assert (code, error) == (0, "")


def test_with_a_gap_the_time_limit_hands_over_the_best_plan(command, inputs, slow_search):
    code, out, error = command("solve", *inputs, "--gap", 0, "--time-limit", LIMIT, "--json")
    record = json.loads(out)
    assert (code, record["delay"], "the least mean is between" in error) == (3, 8, True)
    assert record["mean_bound"] < record["mean_delay"]
    assert record["certificate"] is not None


def test_the_curve(command, inputs, tmp_path):
    words = "mean", *inputs, "--gap", 0
    rows = json.loads(command(*words, "--delays", "7,0%,25%,inf", "--json")[1])["rows"]
    assert [(row["delay"], row["mean_delay"]) for row in rows] == [
        (7, None),
        (8, 8),
        (10, 4),
        (None, 2.1),
    ]
    code, out, _ = command(*words, "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert (code, out.split()[-4:]) == (0, ["21", "ms", "2.1", "ms"])
    table = (tmp_path / "a.csv").read_text()
    assert table.startswith("delay,mean_delay,format_version\n8.0,8.0,1\n")
    assert "Least mean delay" in (tmp_path / "a.svg").read_text()


def test_the_curve_keeps_its_rows_at_the_time_limit(command, inputs, slow_search):
    code, out, _ = command("mean", *inputs, "--delays", "7,8", "--time-limit", LIMIT, "--json")
    assert (code, json.loads(out)["rows"]) == (3, [{"delay": 7, "mean_delay": None}])


def test_verify_does_not_repeat_a_claim_that_it_cannot_check(command, inputs, tmp_path):
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    assert "least possible" in command("solve", *inputs, "--gap", 0, "--out", plan)[1]
    out = command("verify", plan, *inputs, "--report", page)[1]
    assert "a bound on the mean, which is not checked" in out
    assert "least possible" not in out + page.read_text(encoding="utf-8")
