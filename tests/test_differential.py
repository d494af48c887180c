"""A few seeds of the long run in fuzz/differential, and that it notices a wrong answer."""

import itertools
import sys
from dataclasses import replace
from math import inf, nextafter
from pathlib import Path

import pytest

import edgealloc as ea

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the run needs SIGALRM")


@pytest.fixture
def run(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent)
    import fuzz.differential.__main__ as run

    return run


def test_every_question_agrees_with_enumeration(run, capsys):
    status = run.main(["--count", "40"])
    assert status == 0, capsys.readouterr().out


def nudged(rows):
    return [row._replace(**{row._fields[-1]: row[-1] * 1.01}) for row in rows]


def unsolvable(*_, **__):
    raise ea.InfeasibleError("no plan")


WRONG = {
    "solve": lambda f: lambda *a, **k: replace(p := f(*a, **k), delay=nextafter(p.delay, inf)),
    "least_mean": lambda f: lambda problem, delay, **k: f(problem, inf, **k),
    "fewest_servers": lambda f: lambda problem, delay, **k: f(problem, inf, **k),
    "cheapest": lambda f: lambda problem, delay, **k: f(problem.replace(cost=None), delay, **k),
    "most_served": lambda f: lambda problem, delay, **k: f(problem, delay / 2, **k),
    "required_capacity": lambda f: lambda *a, **k: f(*a, **k) + 1,
    "capacity_curve": lambda f: lambda *a, **k: nudged(f(*a, **k)),
    "server_curve": lambda f: unsolvable,
    "budget_curve": lambda f: lambda *a, **k: nudged(f(*a, **k)),
    "mean_curve": lambda f: lambda *a, **k: nudged(f(*a, **k)),
    "failover": lambda f: lambda *a, **k: nudged(f(*a, **k)),
    "rebalance": lambda f: lambda problem, current, **k: f(problem, ea.solve(problem), **k),
    "explain": lambda f: lambda *a, **k: replace(w := f(*a, **k), remedies=nudged(w.remedies)),
    "evaluate": lambda f: lambda problem, *_: ea.solve(problem),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_answer_is_a_disagreement(run, monkeypatch, name):
    from fuzz.differential import checks, drawing, questions

    monkeypatch.setattr(ea, name, WRONG[name](getattr(ea, name)))
    question = getattr(questions, name)
    with pytest.raises(checks.DisagreementError):
        for seed in range(40):
            drawn = drawing.draw(seed)
            subject = questions.Subject(drawn, time_limit=None)
            if question in [questions.solve, *questions.further_questions(subject, drawn.traits)]:
                question(subject, run.stream_for(question, seed))


def test_the_run_goes_on_past_a_call_that_does_not_end(run, monkeypatch, capsys):
    monkeypatch.setattr(ea, "solve", lambda *_, **__: any(False for _ in itertools.count()))
    monkeypatch.setattr(run, "SECONDS", 0.01)
    assert run.main(["--first", "7", "--count", "2", "--further", "0"]) == 1
    printed = capsys.readouterr().out
    assert "Seed 8, solve" in printed and "Disagreements: solve 2" in printed
