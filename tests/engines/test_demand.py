"""Devices for each terminal, against the problem with its rows repeated, and a linear program."""

import dataclasses
import os
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from instances import KINDS, geographic, shrunk, with_delays, with_demand
from oracles import check, check_shares, dense, least_total, max_flow_optimum, repeated, unserved

INSTANCES = int(os.environ.get("EDGEALLOC_INSTANCES", "800"))
ACCESS, BACKBONE = [[1, 4], [2, 9], [7, 3]], [[0, 3], [3, 0]]


def total(best):
    terminals, servers = best.shares.nonzero()
    return float(dense(best.problem)[terminals, servers] @ best.shares.data)


@pytest.mark.parametrize("first", range(0, INSTANCES, 200))
def test_agrees_with_repeated_rows(first):
    for seed in range(first, first + 200):
        rng, problem = np.random.default_rng([seed, 2]), with_demand(seed)
        plain, refine = repeated(problem), rng.choice(["mean", None])
        kind = rng.choice(list(KINDS))
        refine = None if kind == "dask" else refine
        given = with_delays(problem, KINDS[kind](dense(problem)))
        with shrunk(seed):
            best = check(given, max_flow_optimum(plain), refine=refine, threads=rng.choice([1, 3]))
        if best:
            best = dataclasses.replace(best, problem=problem)  # whose delays the oracles can read
            left_out = check_shares(best)
            assert np.count_nonzero(np.diff(best.shares.indptr) > 1) <= len(best.load), seed
            assert left_out == min(unserved(plain, j, best.delay) for j in plain.database_sites)
        if best and refine:
            assert total(best) == pytest.approx(least_total(plain, best.delay, left_out)), seed


@pytest.mark.parametrize("refine", [None, "mean"])
def test_scaling_everything_changes_no_delay(refine):
    for seed in range(150):
        small = with_demand(seed)
        factor = 2**53 // max(int(small.demand.sum()), small.outliers, int(small.capacity.max()), 1)
        scaled = {key: getattr(small, key) * factor for key in ("capacity", "outliers", "demand")}
        with shrunk(seed):
            best = check(small.replace(**scaled), max_flow_optimum(repeated(small)), refine=refine)
        if best:
            check_shares(best)
        if best and refine:
            assert total(best) == pytest.approx(factor * total(ea.solve(small, refine=refine)))


def test_one_device_in_two_to_the_53_decides():
    half = 2**52
    problem = ea.Problem([[1, 5], [9, 2]], None, [half, half], demand=[half, half])
    assert ea.solve(problem).delay == 2
    best = check(problem.replace(capacity=[half - 1, half + 1]), 5)
    assert best.shares.toarray().tolist() == [[half - 1, 1], [0, half]]


@pytest.mark.parametrize("refine", [None, "mean"])
def test_thousands_of_unlimited_servers_do_not_overflow(refine):
    access = np.random.default_rng(0).random((4, 2500))
    problem = ea.Problem(access, np.zeros((2500, 2500)), np.inf, demand=2**51)
    check(problem, access.min(axis=1).max(), refine=refine)


@pytest.mark.parametrize("order", ["random", "sorted", "rounded"])
@pytest.mark.parametrize("spread", [3, 10**6])
def test_at_full_size(order, spread):
    access, backbone, _ = geographic(1, 30_000, 12, order=order)
    demand = (spread ** np.random.default_rng(0).uniform(-0.1, 1, len(access))).astype(int)
    problem = ea.Problem(access, backbone, demand.sum() // 11, demand=demand)
    plain, mean = (ea.solve(problem, refine=refine) for refine in (None, "mean"))
    for best in plain, mean:
        ea.verify(best)
        check_shares(best)
        assert np.count_nonzero(np.diff(best.shares.indptr) > 1) <= 12
    assert total(mean) < total(plain)
    assert (ea.solve(problem, refine="mean", threads=1).shares != mean.shares).nnz == 0
    if spread == 3:
        assert total(mean) == pytest.approx(
            ea.solve(repeated(problem), refine="mean").terminal_delays.sum()
        )


def test_what_a_result_shows():
    problem = ea.Problem(
        ACCESS, BACKBONE, [5, 3], demand=[5, 4, 0], outliers=1, terminal_names=list("abc")
    )
    best = pickle.loads(pickle.dumps(ea.solve(problem, refine="mean")))
    assert (best.delay, best.load.tolist(), best.assignment.tolist()) == (4, [5, 3], [1, 0, -1])
    assert best.shares.dtype == np.int64
    assert best.shares.toarray().tolist() == [[2, 3], [3, 0], [0, 0]]
    np.testing.assert_equal(best.terminal_delays, [4, 2, np.nan])
    assert best.to_frame().rows() == [
        ("a", 0, 1, 2),
        ("a", 1, 4, 3),
        ("b", None, None, 1),
        ("b", 0, 2, 3),
        ("c", None, None, 0),
    ]
    assert best.to_dict()["splits"] == [[0, 0, 2], [0, 1, 3], [1, 0, 3]]
    assert "8 on 2 of 2 servers, 1 unserved\nTerminals  3, of which 2 are split: a and b" in str(
        best
    )


def test_without_a_demand_each_terminal_is_one_device():
    best = ea.solve(ACCESS, BACKBONE, 2)
    assert best.problem.demand.tolist() == [1, 1, 1]
    assert np.array_equal(best.shares.toarray(), np.eye(2)[best.assignment])
    assert ("devices" in best.to_frame(), "splits" in best.to_dict()) == (False, False)


def test_a_terminal_without_devices_constrains_nothing():
    problem = ea.Problem([[np.inf], [3]], [[0]], 2, demand=[0, 2])
    assert check(problem, 3, refine="mean").assignment.tolist() == [-1, 0]
    assert check(problem.replace(demand=0), 0, refine="mean").load.tolist() == [0]
    check(problem.replace(demand=None), np.inf)


@pytest.mark.parametrize(
    "demand",
    [
        [3, 0, 5],
        (3.0, 0, np.int8(5)),
        np.array([3, 0, 5], np.uint8),
        np.array([3, 9, 0, 9, 5], ">f4")[::2],
        {"c": 5, "a": 3, "b": 0},
        pd.Series([5, 0, 3], list("cba"), dtype="Int64"),
        pl.Series([3, 0, 5]),
    ],
)
def test_forms_of_demand(demand):
    problem = ea.Problem(ACCESS, BACKBONE, 9, terminal_names=list("abc"), demand=demand)
    assert (problem.demand.tolist(), problem.demand.dtype) == ([3, 0, 5], np.int64)


def test_a_column_belongs_to_its_rows():
    towns = pd.DataFrame({"lat": [50.0, 40.0], "lon": 1.0, "people": [7, 2]}).sort_values("lat")
    problem = ea.Problem.from_coordinates(towns, towns, 9, demand=towns["people"])
    assert problem.demand.tolist() == [2, 7]


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([1, -2, 3], "terminal b is -2"),
        (np.array([1, 2.5, 3]), "terminal b is 2.5"),
        ([1, np.inf, 3], "terminal b is inf"),
        ([1, None, 3], "terminal b is missing"),
        (np.array([1, np.nan, 3]), "terminal b is missing"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "terminal b is missing"),
        (pl.Series([1, None, 3]), "terminal b is missing"),
        (pd.Series([1, None, 3], dtype="Int64"), "terminal b is missing"),
        ([1, "2", 3], "terminal b is '2'"),
        ([1, True, 3], "terminal b is True"),
        ([1, 2**53, 0], "terminal b takes the total past"),
        ([1.0, 2**53 + 1, 0], "terminal b takes the total past"),
        ([1, 2**70, 0], "terminal b takes the total past"),
        (np.array([1, 2**63, 0], np.uint64), "terminal b takes the total past"),
        ({"a": 1, "b": 2}, "missing 'c'"),
        ([1, 2], "one for each of 3 terminals"),
        (-1, "demand is -1"),
    ],
)
def test_a_bad_demand_names_the_terminal(demand, message):
    with pytest.raises(ea.InputError, match=message):
        ea.Problem(ACCESS, BACKBONE, 9, terminal_names=list("abc"), demand=demand)


@pytest.mark.parametrize("method", ["incremental", "ilp"])
def test_the_papers_methods_refuse(method):
    with pytest.raises(ea.InputError, match="no demand"):
        ea.solve(ACCESS, BACKBONE, 9, demand=2, method=method)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"_splits": [[0, 0, 1], [0, 1, 5]]}, "6 devices placed, but a demand of 5"),
        ({"_splits": [[0, 0, 1], [0, 1, 3]]}, "leaves 1 device of terminal 0 unserved"),
        ({"_splits": [[0, 0, 2], [0, 1, 3]]}, "server 0 holds 6 devices"),
        ({"_splits": [[0, 1, 4], [0, 0, 1]]}, "by terminal and then by server"),
        ({"_splits": [[0, 0, 1], [0, 2, 4]]}, "out of range"),
        ({"assignment": [0, 0, -1]}, "the server that takes most"),
        ({"assignment": [1, 0, 0]}, "terminal 2 has no devices"),
        ({"certificate": [[False] * 2] * 2}, "confines 0 devices"),
    ],
)
def test_verify_counts_devices(change, message):
    best = ea.solve(ACCESS, BACKBONE, [5, 4], demand=[5, 4, 0])
    with pytest.raises(ea.VerificationError, match=message):
        ea.verify(dataclasses.replace(best, **{k: np.array(v) for k, v in change.items()}))


def test_verify_reads_the_delay_of_a_lesser_share():
    best = ea.solve([[1, 4]], None, [4, 1], demand=5)
    for delay, message in (6, "max_terminal_delay is 4"), (np.inf, "forbidden"):
        other = ea.Problem([[1, delay]], None, [4, 1], demand=5)
        with pytest.raises(ea.VerificationError, match=message):
            ea.verify(dataclasses.replace(best, problem=other))


@pytest.mark.parametrize("seed", range(20))
def test_a_few_devices_on_the_way_do_not_limit_a_large_move(seed):
    """Moved a few at a time, these would take longer than the test run's time-out."""
    rng = np.random.default_rng(seed)
    access = np.hypot(*(rng.random((2, 300, 1)) - rng.random((2, 1, 12))))
    demand = np.where(rng.random(300) < 0.1, rng.integers(1, 2**46, 300), rng.integers(1, 9, 300))
    capacity = np.where(np.arange(12) % 2, 1 + demand.sum() // 6, 3)
    best = ea.solve(access, None, capacity, demand=demand, refine="mean")
    ea.verify(best)
    assert best.load.sum() == demand.sum()


def test_a_later_change_to_the_given_demand_leaves_the_problem_alone():
    demand = np.array([1, 2], np.int64)
    problem = ea.Problem([[1, 4], [2, 9]], None, 3, demand=demand)
    demand[0] = 5
    assert problem.demand.tolist() == [1, 2]
    assert ea.solve(problem).load.tolist() == [3, 0]
