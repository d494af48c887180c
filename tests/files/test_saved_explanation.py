"""A stored explanation is held to the facts of its problem, and to nothing else."""

import json
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._planning import attempts
from edgealloc.files import read_result, write_result

# Each line has a problem, and the result that the first release wrote for it.
RELEASED = Path(__file__).parents[1] / "stored" / "explained-1.jsonl"


def on_a_line(**limits):
    """Terminals and servers at random places, so that no two delays are equal."""
    terminals, servers = np.split(np.random.default_rng(1).uniform(0, 100, 68), [60])
    delays = abs(terminals[:, None] - servers), 3 * abs(servers[:, None] - servers)
    return ea.Problem(*delays, capacity=40, **limits)


def record_of(problem, path):
    best = ea.solve(problem)
    write_result(best, path, explanation=ea.explain(best))
    return json.loads(path.read_text())


def opens(record, problem, path):
    path.write_text(json.dumps(record))
    return read_result(path, problem).delay == record["delay"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.json"


@pytest.mark.parametrize("stored", list(map(json.loads, RELEASED.read_text().splitlines())))
def test_each_cause_and_remedy_of_the_first_release_opens_in_any_words(stored, path):
    problem, record = ea.Problem(**stored["problem"]), stored["result"]
    assert opens(record, problem, path)

    why = record["explanation"]
    why["sentences"] = ["In other words."]
    words = [remedy["description"] for remedy in why["remedies"]]
    for remedy, description in zip(why["remedies"], reversed(words), strict=True):
        remedy["description"] = description
    assert opens(record, problem, path)

    for remedy in why["remedies"][:1]:
        remedy["delay"] += 0.5
        with pytest.raises(ea.VerificationError, match="no known remedy"):
            opens(record, problem, path)


@pytest.mark.parametrize("is_search_short", [False, True])
def test_a_remedy_holds_whatever_our_own_search_finds(is_search_short, path, monkeypatch):
    problem = on_a_line(max_servers=2, databases=2)
    record = record_of(problem, path)
    remedy = min(record["explanation"]["remedies"], key=lambda remedy: remedy["delay"])
    least = remedy["delay"]
    if is_search_short:  # so short that it finds nothing
        monkeypatch.setattr(
            "edgealloc.files._results.explanation.attempt",
            lambda problem, best, allowance: attempts.Attempt(best.delay, proven=False),
        )

    def read(**claims):
        remedy.update(claims)
        return opens(record, problem, path)

    assert read()
    with pytest.raises(ea.VerificationError, match="no known remedy has that optimum"):
        read(delay=np.nextafter(least, np.inf))
    assert read(proven=False)
    with pytest.raises(ea.VerificationError, match="no known remedy reaches it"):
        read(delay=np.nextafter(least, 0))
    for delay in record["delay"], -1, "low", True, None:
        with pytest.raises(ea.VerificationError, match="must be"):
            read(delay=delay)


@pytest.mark.parametrize(
    ("limits", "causes"),
    [
        ({"max_servers": 2, "databases": 2}, {"servers", "databases"}),
        ({"databases": 2}, {"databases"}),
    ],
)
def test_either_limit_in_force_may_be_the_cause(limits, causes, path):
    problem = on_a_line(**limits)
    record = record_of(problem, path)
    for cause in "servers", "databases", "capacity", "backbone", "remote", "none", ["servers"]:
        record["explanation"]["cause"] = cause
        if str(cause) in causes:
            assert opens(record, problem, path)
        else:
            with pytest.raises(ea.VerificationError, match="cause is"):
                opens(record, problem, path)


def test_a_choice_whose_limits_cost_nothing_may_rest_on_another_cut(path):
    problem = ea.Problem([[1, 4], [2, 9]], [[0, 3], [3, 0]], 1, max_servers=2)
    record = record_of(problem, path)
    assert record["explanation"]["cause"] == "capacity"
    record["explanation"] |= {"cause": "backbone", "remedies": [{"delay": 3.0}]}
    assert opens(record, problem, path)
