"""Failover and the capacity questions, in reads: multiples of one pass of NumPy over the input."""

from functools import partial

import numpy as np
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


@pytest.mark.parametrize("family", ["uniform", *TIGHT])
def test_rebalance_after_a_loss(race, record, family):
    access, backbone, capacity = make(family, 1_000_000, 50, load=0.7)
    current = ea.solve(access, backbone, capacity, refine="mean")
    left = np.where(np.arange(50) == current.load.argmax(), 0, capacity)
    call = partial(ea.rebalance, current.problem.replace(capacity=left), current)
    seconds, read = race(call, access.max)
    moved = np.count_nonzero(call().assignment != current.assignment)
    record(ms=1000 * seconds, reads=seconds / read, moved=moved)
