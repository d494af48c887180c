import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgealloc as ea
from instances import tiny_problems
from oracles import allocations, brute_force


@pytest.fixture
def best():
    return ea.solve(
        [[1, 4, np.inf], [2, 9, 9], [7, 8, 3]],
        [[0, 3, 5], [3, 0, 2], [np.inf, 2, 0]],
        1,
        terminal_names=["p", "q", "r"],
        server_names=["a", "b", "c"],
    )


def test_it_is_frozen_also_after_pickling(best):
    for allocation in best, pickle.loads(pickle.dumps(best)):
        ea.verify(allocation)
        with pytest.raises(dataclasses.FrozenInstanceError):
            allocation.delay = 0
        for name in "assignment", "application_servers", "load", "certificate", "terminal_delays":
            assert not getattr(allocation, name).flags.writeable
        for name in "terminal_delay", "server_delay", "capacity", "database_sites":
            assert not getattr(allocation.problem, name).flags.writeable


def test_reports(best):
    assert best.assignment.dtype == np.int32
    assert best.to_frame().rows() == [("p", "b", 4), ("q", "a", 2), ("r", "c", 3)]
    assert json.loads(json.dumps(best.to_dict()))["assignment"] == [1, 0, 2]
    assert "Database   b" in best.summary()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delay": 3.0}, "delay is 3.0"),
        ({"delay": 5.0}, "delay is 5.0"),
        ({"delay": np.nan}, "delay is nan"),
        ({"max_terminal_delay": 1.0}, "max_terminal_delay"),
        ({"max_database_delay": 1.0}, "max_database_delay"),
        ({"database": 0}, "max_database_delay"),
        ({"database": 2}, "path to it from the database on server c is forbidden"),
        ({"database": -2}, "database is -2"),
        ({"assignment": [0, 0, 2]}, "server a holds 2 terminals, above its capacity of 1"),
        ({"assignment": [0, 1, 2]}, "max_terminal_delay"),
        ({"assignment": [2, 0, 1]}, "terminal p is assigned to server c, a forbidden pair"),
        ({"assignment": [1, 0, -1]}, "leaves terminal r unserved"),
        ({"assignment": [1, 0, 3]}, "sends terminal r to 3"),
        ({"assignment": [1, 0]}, "must hold 3 whole numbers"),
        ({"load": [1, 1, 0]}, "load is"),
        ({"application_servers": [0, 1]}, "application_servers is"),
        ({"certificate": np.zeros((3, 3), bool)}, "certificate row"),
        ({"certificate": np.ones((3, 3), bool)}, "certificate row 0"),
        ({"certificate": np.ones((2, 3), bool)}, "3 x 3"),
    ],
)
def test_verify_rejects_tampering(best, change, message):
    with pytest.raises(ea.VerificationError, match=message):
        ea.verify(dataclasses.replace(best, **change))


@given(tiny_problems(outliers=1), st.integers(0, 2**9 - 1))
def test_no_certificate_passes_for_a_worse_allocation(problem, bits):
    optimum = brute_force(problem)
    for delay, _, _, site, assignment in allocations(problem):
        if not optimum < delay < np.inf:
            continue
        m, servers = len(problem.capacity), np.array(assignment)
        load = np.bincount(servers[servers >= 0], minlength=m)
        used = np.flatnonzero(load)
        access = max(problem.terminal_delay[t, i] for t, i in enumerate(assignment) if i >= 0)
        parts = access, problem.server_delay[site, used].max()
        forged = (bits >> np.arange(m * m) & 1).astype(bool).reshape(m, m)
        with pytest.raises(ea.VerificationError, match="certificate row"):
            ea.verify(ea.Allocation(delay, *parts, site, servers, used, load, forged, problem))
        return


def test_import_loads_nothing_heavy():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, edgealloc; print(*sys.modules)"], text=True
    ).split()
    assert not {"scipy", "polars", "pandas", "matplotlib", "typer", "rich", "dask"} & set(loaded)
