"""Choosing servers and databases, against enumeration and published optima."""

import dataclasses
import os

import numpy as np
import pytest

from edgealloc._solving.siting import trial
from instances import KINDS, shrunk, with_choice, with_delays
from oracles import check, check_shares, dense, enumerated_optimum, least_total, on_pick

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "600"))

EFFORT = {
    name: getattr(trial, name)
    for name in (
        "_FEW_STEPS",
        "_MANY_STEPS",
        "_STEPS_PER_ITERATION",
        "_FEW_NODES",
        "_ROUNDS_BY_CUTS",
    )
}


@pytest.mark.parametrize("first", range(0, INSTANCES, 150))
def test_agrees_with_enumeration(first, monkeypatch):
    for seed in range(first, first + 150):
        rng, problem = np.random.default_rng([seed, 6]), with_choice(seed)
        # Without swaps, the integer program finds every pick; without nodes, bisection comes first.
        for name, usual in EFFORT.items():
            monkeypatch.setattr(trial, name, usual * (rng.random() < 0.6))
        kind = (
            KINDS[rng.choice([k for k in KINDS if k != "dask"])]
            if len(problem.demand)
            else np.array
        )
        given = with_delays(problem, kind(dense(problem)))
        given = given if problem._has_database else given._without_database()
        refine = rng.choice(["mean", None])
        with shrunk(seed):
            best = check(
                given, enumerated_optimum(problem), refine=refine, threads=rng.choice([1, 3])
            )
        if best is None:
            continue
        left_out = check_shares(dataclasses.replace(best, problem=problem))
        chosen = {*best.application_servers, *problem.keep_servers}
        assert len(chosen) <= (problem.max_servers or np.inf), seed
        assert len(best.databases) <= problem.databases and best.database == best.databases[0]
        assert set(best.databases) <= set(problem.database_sites)
        if refine and best.load.any():
            terminals, servers = best.shares.nonzero()
            plain = on_pick(problem, list(chosen), best.databases)
            total = dense(problem)[terminals, servers] @ best.shares.data
            assert total == pytest.approx(least_total(plain, best.delay, left_out)), seed
