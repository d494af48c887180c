"""Delays and names as people read them."""

import io
import math
import sys
from decimal import Decimal

import numpy as np
import pytest

from edgealloc._base.console import graphemes, printable, width
from edgealloc._base.digits import scale_apart
from edgealloc._base.shortening import shortened, shortened_apart
from edgealloc._base.units import scale_for
from edgealloc._base.wording import amount, table


@pytest.mark.parametrize(
    ("delay", "unit", "text"),
    [
        (0.00335657, "ms", "3.36 µs"),
        (3.9712, "ms", "3.97 ms"),
        (1250, "ms", "1.25 s"),
        (0.99996, "ms", "1 ms"),
        (4e-5, "ms", "40 ns"),
        (2500, "us", "2.5 ms"),
        (0.6713, "km", "671 m"),
        (12345.6, "km", "12,346 km"),
        (1500, "m", "1.5 km"),
        (0, "ms", "0 ms"),
        (math.inf, "ms", "inf"),
        (1e300, "ms", "1e+297 s"),
        (1.23456789, "hops", "1.23457 hops"),
        (1234567.8, None, "1,234,568"),
    ],
)
def test_amount(delay, unit, text):
    assert amount(delay, unit) == text


def test_any_delay_is_rounded_correctly_and_apart_from_its_neighbour():
    powers = {"ns": -6, "µs": -3, "ms": 0, "s": 3}
    for delay in 10 ** np.random.default_rng(0).uniform(-20, 20, 500):
        if not 999_999 <= delay < 1e15:
            assert amount(delay) == f"{delay:.6g}"
        number, unit = amount(delay, "ms").replace(",", "").split()
        assert float(Decimal(number).scaleb(powers[unit])) == pytest.approx(delay, 5e-3, 0)
        scale = scale_apart("ms", delay, above := math.nextafter(delay, math.inf))
        assert scale(delay) != scale(above)


def test_one_unit_serves_a_table():
    scale = scale_for("ms", [0.0002, 0.0034, math.inf])
    assert (scale.unit, scale.factor, scale(0.0002)) == ("µs", 1000, "0.2 µs")


def test_a_target_is_quoted_as_it_was_typed():
    assert scale_apart("ms", 2, target=3.4567)(3.4567) == "3.4567 ms"


def test_a_console_without_the_symbols_gets_ascii(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert printable(amount(0.002, "ms")) == "2 us"
    assert printable(shortened("abcdefghijklm", 9)) == "abcd...jklm"


@pytest.mark.parametrize(
    "grapheme", ["a", "東", "e\u0301", "🇯🇵", "👩🏽\u200d🚀", "\u1112\u1161\u11ab", "क्षि", "ｶﾞ"]
)
@pytest.mark.parametrize("most", [15, 16, 32])
def test_a_name_is_cut_between_graphemes(grapheme, most):
    assert graphemes(grapheme * 3) == [grapheme] * 3
    short = shortened(grapheme * 50, most)
    assert most - width(grapheme) < width(short) <= most
    assert [set(graphemes(end)) for end in short.split("…")] == [{grapheme}] * 2


def test_shortened_names_stay_distinct():
    names = [f"Telstra exchange building, rack {k}, Melbourne Victoria 3000" for k in range(120)]
    short = shortened_apart([*names, "Paris", "Paris"])
    assert short[-2:] == ["Paris", "Paris"]
    assert len(set(short)) == 121
    assert max(map(width, short)) <= 32
    stubborn = [f"{'x' * 40}{a}{'y' * 40}{b}{'z' * 40}" for a in "12" for b in "12"]
    assert len(set(shortened_apart(stubborn))) == 4


def test_a_table_lines_up_with_wide_names():
    text = table(["Name", "N"], [["東京都", "1"], ["Zu\u0308rich", "2"]])
    assert text.splitlines() == ["Name    N", "東京都  1", "Zu\u0308rich  2"]
