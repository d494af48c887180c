"""Failover and the capacity questions, in reads: multiples of one pass of NumPy over the input."""

from functools import partial

import pytest

import edgealloc as ea
from families import TIGHT, make


@pytest.mark.parametrize("family", ["uniform", *TIGHT])
@pytest.mark.parametrize("question", ["failover", "capacity_curve", "required_capacity"])
def test_planning(race, record, question, family):
    access, backbone, capacity = make(family, 100_000, 200, load=0.7)
    best = ea.solve(access, backbone, capacity, refine="mean")
    call = {
        "failover": partial(ea.failover, best),
        "capacity_curve": partial(ea.capacity_curve, best.problem),
        "required_capacity": partial(ea.required_capacity, best.problem, best.delay),
    }[question]
    seconds, read = race(call, access.max)
    record(ms=1000 * seconds, reads=seconds / read)
