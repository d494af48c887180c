"""edgealloc against its peers, which must find the same optimum."""

import math
from functools import partial

import pytest

import edgealloc as ea
from families import CLIFFS, make
from measure import apart, best_of
from peers import PEERS

FLOWS = [name for name in PEERS if "flow" in name]


def compare(race, record, instance, peers):
    optimum = ea.solve(*instance).delay
    seconds, read = race(partial(ea.solve, *instance), instance[0].max)
    figures = {"edgealloc": seconds, "one read": read}
    for name in peers:
        try:
            delay, figures[name] = apart(best_of, PEERS[name], *instance)
            assert delay == optimum, name
        except TimeoutError:
            figures[name] = math.inf
    record(**figures, lead=min(figures[name] for name in peers) / seconds)


@pytest.mark.parametrize("n", [100, 300, 1000, 10_000, 100_000, 1_000_000, 10_000_000])
@pytest.mark.parametrize("family", ["cost239", "towns"])
def test_peers(race, record, family, n):
    compare(race, record, make(family, n, 11), list(PEERS) if n <= 1000 else FLOWS)


@pytest.mark.parametrize("name", CLIFFS)
def test_cliffs(race, record, name):
    compare(race, record, CLIFFS[name](), FLOWS)
