"""`--target` takes a delay as the output writes it."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgealloc import InputError
from edgealloc._base.digits import exact
from edgealloc._base.units import parse_delay, scale_for


@pytest.mark.parametrize(
    ("text", "unit", "delay"),
    [
        ("3us", "ms", 0.003),
        ("3 µs", "ms", 0.003),
        ("3 \N{GREEK SMALL LETTER MU}s", "ms", 0.003),
        ("9us", "ms", 0.009),  # 9 * 0.001 is above it
        ("4.1us", "ms", 0.0041),  # 4.1 / 1000 is below it
        ("4.5ms", "ms", 4.5),
        (" .5 ms ", "us", 500),
        ("1.2 s", "ms", 1200),
        ("1.5e-05 ns", "s", 1.5e-14),
        ("1,200 km", "km", 1200),
        ("7,403.06 m", "km", 7.40306),
        ("300 m", "km", 0.3),
        ("8 min", "min", 8),
        ("1,234,567", None, 1234567),
        ("4.5", None, 4.5),
        ("1e3", "ms", 1000),
        ("inf", None, math.inf),
    ],
)
def test_values(text, unit, delay):
    assert parse_delay(text, unit, "--target") == delay


@given(st.floats(0), st.sampled_from([None, "ns", "us", "µs", "ms", "s", "m", "km", "hops", "1/s"]))
def test_what_is_written_in_full_reads_back_as_the_same_delay(delay, unit):
    assert parse_delay(scale_for(unit, [delay], digits=17)(delay), unit, "--target") == delay
    if delay < math.inf:
        assert parse_delay(exact(delay, unit), unit, "--target") == delay


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("3us", None, "the unit of the delays is not known; name it with --unit"),
        ("300 m", "ms", "the delays are in ms, to which 'm' cannot be converted.* --unit"),
        ("3ms", "km", "the delays are in km.* one in m, km.* --unit"),
        ("3ms", "min", "the delays are in min.* --unit"),
        ("3 weeks", "ms", "'weeks' cannot be converted.* ns, µs, ms, s"),
        *[
            (text, "ms", "write it like")
            for text in ("", "ms", "1,5", "0,125 ms", "1,2000", "1.2.3")
        ],
    ],
)
def test_refusals(text, unit, message):
    with pytest.raises(InputError, match=f"^--within is '{text}'.*{message}"):
        parse_delay(text, unit, "--within")


@pytest.fixture
def run(command, write):
    """Only both servers together reach 0.0041, and B alone reaches 0.009."""
    delays = write("d.csv", "terminal,A,B\nx,0.0041,0.009\ny,0.02,0.001\n")
    today = write("today.csv", "terminal,server\nx,B\ny,B\n")

    def run(name, *options):
        operands = [today] if name == "rebalance" else []
        inputs = "--terminal-delay", delays, "--no-database", "--capacity", 2
        return command(name, *operands, *inputs, *options)

    return run


@pytest.mark.parametrize(
    ("name", "target", "answer"),
    [
        ("capacity", "4.1us", "A delay of 4.1 µs needs a capacity of 1."),
        ("servers", "4.1 µs", "A delay of 4.1 µs needs 2 servers."),
        ("servers", "9,000 ns", "A delay of 9 µs needs 1 server."),
        ("rebalance", "8.99us", "Moves      1 terminal"),
        ("rebalance", "9us", "Moves      none"),
    ],
)
def test_each_command_converts_it(run, name, target, answer):
    status, out, _ = run(name, "--unit", "ms", "--target", target)
    assert (status, out.splitlines()[0]) == (0, answer)


@pytest.mark.parametrize("name", ["capacity", "servers", "rebalance"])
def test_exit_statuses(run, name):
    status, _, error = run(name, "--target", "9us")
    assert (status, "name it with --unit" in error) == (2, True)
    assert run(name, "--unit", "ms", "--target", "4.09us")[0] == 1
    assert run(name, "--unit", "ms", "--target", "-1us")[0] == 2


def test_coordinates_give_the_unit(command, examples):
    inputs = "--terminals", examples / "cameras.csv", "--servers", examples / "servers.csv"

    def answer(*options):
        return json.loads(command("capacity", *inputs, "--json", *options)[1])

    assert answer("--target", "60us") == answer("--target", 0.06)
    in_km = "--km-per-ms", 1, "--target"
    assert answer(*in_km, "12,000 m") == answer(*in_km, 12)
