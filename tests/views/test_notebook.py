"""What a notebook shows, and long names in text."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._model.problem import model_of

OUR_TAGS = {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
MARKUP = ["<b>A&B</b>", '"><img src=x>', "\x1b[2J"]


def views(problem):
    best = ea.solve(problem)
    curves = ea.capacity_curve(problem), ea.server_curve(problem)
    return [problem, best, ea.explain(best), ea.failover(best), *curves]


def parsed(view):
    return ElementTree.fromstring(view._repr_html_())


def named(names, **options):
    delays = [[1, 4, 8], [2, 9, 8], [1, 7, 9]], np.ones((3, 3))
    return ea.Problem(*delays, 2, server_names=names, terminal_names=names, **options)


@pytest.mark.parametrize(
    "options",
    [{}, {"demand": [3, 1, 0], "outliers": 1}, {"max_servers": 2, "databases": 2}],
    ids=str,
)
def test_html_says_what_the_text_does_and_names_stay_text(options):
    problem, *others = views(named(MARKUP, **options))
    assert MARKUP[0] in "".join(parsed(problem).itertext())
    for view in others:
        root = parsed(view)
        # The mean, and why a server is idle, would take reading delays.
        text = re.sub(r"(?m)^(Mean |Of ).*", "", str(view))
        assert " ".join(root.itertext()).split() == text.split()
        assert {e.tag for e in root.iter()} <= OUR_TAGS


def test_a_thousand_servers_stay_small():
    delays = np.random.default_rng(0).uniform(1, 9, (60, 1000))
    problem = ea.Problem(delays, None, 1, server_names=[f"{'x' * 200}{k}" for k in range(1000)])
    best = ea.solve(problem)
    losses = ea.failover(best)
    for view in problem, best, losses, ea.capacity_curve(problem, range(1, 200)):
        assert len(view._repr_html_()) < 12_000
    first = parsed(losses).find("table/tbody/tr")
    assert first[2].text == f"{max(loss.delay for loss in losses):.6g}"


def test_no_delay_is_read(monkeypatch):
    shown = views(named(MARKUP, demand=[3, 1, 0]))
    monkeypatch.setattr(shown[0], "_model", model_of(shown[0])._replace(delays=None))
    assert all(len(parsed(view)) for view in shown)


def test_long_names_are_shortened_in_text_and_whole_in_data():
    names = [f"Exchange {'north ' * 20}{k}{' south' * 20} Street" for k in range(3)]
    _, best, why, losses, *_ = views(named(names, demand=[3, 1, 1]))
    for view in best, why, losses:
        assert "…" in str(view)
        assert "north north north" not in str(view)
    assert len({line[:32] for line in str(losses).splitlines()[1:]}) == 3
    assert best.to_dict()["server_names"] == names
