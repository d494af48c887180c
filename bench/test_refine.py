"""refine="mean" against OR-Tools min-cost flow, which is given the optimal delay and database."""

from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from families import ROOMY, TIGHT, make
from measure import apart, best_of
from peers import least_total


@pytest.mark.parametrize("family", ROOMY + TIGHT)
def test_refine(race, record, family):
    small, large = (make(family, n, 11) for n in (100_000, 1_000_000))
    best = ea.solve(*small, refine="mean")
    access, backbone, capacity = small
    usable = capacity * (backbone[best.database] <= best.delay)
    total, peer = apart(best_of, least_total, access, usable, best.delay)
    assert np.isclose(best.terminal_delays.sum(), total, rtol=1e-6)
    seconds, tenfold = race(*(partial(ea.solve, *x, refine="mean") for x in (small, large)))
    record(ms=1000 * seconds, lead=peer / seconds, growth=tenfold / seconds)
