"""A console without "µ" gets stand-ins, and nothing else does."""

import io
import json
import sys

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import edgealloc as ea
from edgealloc._views.plot import figures

NAMES = [f"{side} exchange building, second floor, rack twelve" for side in ("North", "South")]


@pytest.fixture
def best():
    terminals = ea.Sites(lat=[48, 48], lon=[2, 2.001])
    servers = ea.Sites(lat=[48.001, 48.01], lon=[2, 2], names=NAMES)
    return ea.solve(ea.Problem.from_coordinates(terminals, servers, capacity=1))


def narrow(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))


def test_all_that_is_printed_is_ascii(best, monkeypatch):
    narrow(monkeypatch)
    with pytest.raises(ea.InfeasibleError) as refusal:
        ea.required_capacity(best.problem, 1e-6)
    results = best, repr(best), ea.explain(best), ea.capacity_curve(best.problem), refusal.value
    assert all(str(result).isascii() for result in (*results, best.problem, ea.failover(best)))
    assert " us" in str(best)
    assert len(set(map(len, str(best).splitlines()[-3:]))) == 1


def test_files_and_pictures_keep_the_symbols(best, monkeypatch, tmp_path):
    narrow(monkeypatch)
    ea.report(best, tmp_path / "plan.html")
    ea.files.write_result(best, tmp_path / "plan.json", explanation=ea.explain(best))
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    said = json.loads((tmp_path / "plan.json").read_bytes())["explanation"]["sentences"][0]
    figures.draw(best, figure := Figure())
    drawn = " ".join(text.get_text() for text in figure.findobj(Text))
    for text in page, said, drawn, best._repr_html_():
        assert "µs" in text
        assert "…" in text
    assert "Below 5.57 µs" in page
