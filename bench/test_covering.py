"""Set covering and maximal covering, beside spopt."""

import math
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import edgealloc as ea
from families import cities
from measure import within
from peers import SECONDS
from siting_peers import spopt_most_covered, spopt_set_cover

SIZES = pytest.mark.parametrize(("n", "m"), [(200, 16), (3_000, 100), (10_000, 200), (100_000, 50)])


def towns(n, m):
    """The delays, the people, and a radius a fifth above the least that covers everyone."""
    access = cdist(*cities(n, m))
    return access, np.random.default_rng(0).integers(1, 10_000, n), 1.2 * access.min(axis=1).max()


@pytest.fixture
def against_spopt(race, record):
    def against_spopt(ours, theirs):
        (seconds,) = race(ours)
        try:
            answer, peer = within(SECONDS, "spopt.locate", theirs)
        except TimeoutError:
            return record(seconds=seconds, peer=math.inf, lead_over=SECONDS / seconds)
        assert answer == ours()
        return record(seconds=seconds, peer=peer, lead=peer / seconds)

    return against_spopt


@SIZES
def test_cheapest(against_spopt, n, m):
    access, _, radius = towns(n, m)
    problem = ea.Problem(access, None, math.inf)
    against_spopt(
        lambda: ea.cheapest(problem, radius).cost, partial(spopt_set_cover, access, radius)
    )


@SIZES
def test_most_served(against_spopt, n, m):
    access, people, radius = towns(n, m)
    problem = ea.Problem(access, None, math.inf, demand=people, max_servers=5)
    theirs = partial(spopt_most_covered, access, people, radius / 2, 5)
    against_spopt(lambda: ea.most_served(problem, radius / 2).load.sum(), theirs)
