import os
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given, settings

import edgealloc as ea
from clock import after, with_clock
from edgealloc._engines.chunked import bands, client
from edgealloc._model.delays.chunked.blocks import Blocks
from instances import awkward, geographic, tiny_problems, with_delays, with_demand
from oracles import brute_force, check, check_shares, dense, max_flow_optimum, repeated


@pytest.fixture
def here():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def traffic(monkeypatch):
    """The bytes that come back from each pass."""
    sizes, each_block = [], Blocks.each

    def counting(*arguments, **options):
        results = each_block(*arguments, **options)
        sizes.append(len(pickle.dumps(results)))
        return results

    monkeypatch.setattr(Blocks, "each", counting)
    return sizes


def chunked(problem, chunks):
    return with_delays(problem, da.from_array(dense(problem), chunks))


def agrees(problem, chunks, expected):
    if best := check(chunked(problem, chunks), expected):
        assert best.load.sum() == ea.solve(problem).load.sum()
        check_shares(replace(best, problem=problem))
        assert np.count_nonzero(np.diff(best.shares.indptr) > 1) <= len(best.load)


@settings(max_examples=100)
@given(tiny_problems(outliers=2))
def test_agrees_with_brute_force(problem):
    with dask.config.set(scheduler="synchronous"):
        agrees(problem, (2, 2), brute_force(problem))


@pytest.mark.parametrize("thin", [False, True])
def test_any_bands_and_thinning_lead_to_the_optimum(here, monkeypatch, thin):
    monkeypatch.setattr(bands, "_ALWAYS", 1)
    monkeypatch.setattr(client, "_survives_thinning", lambda *_: thin)
    for seed in range(50):
        problem = awkward(seed, [40, 400], [2, 7, 17, 66]).replace(outliers=[0, 0, 5][seed % 3])
        agrees(problem, (170, -1), max_flow_optimum(problem))


@pytest.mark.parametrize("thin", [False, True])
def test_a_demand_is_as_repeated_rows(here, monkeypatch, thin):
    monkeypatch.setattr(bands, "_ALWAYS", 1)
    monkeypatch.setattr(client, "_survives_thinning", lambda *_: thin)
    for seed in range(50):
        problem = with_demand(seed, [40, 400], [2, 7, 17, 66])
        agrees(problem, (170, -1), max_flow_optimum(repeated(problem)))


@pytest.mark.parametrize("demand", [[], [0, 0, 0]])
def test_no_devices(here, demand):
    problem = ea.Problem(np.ones((len(demand), 2)), np.eye(2), 1, demand=demand)
    agrees(problem, 2, 0)
    assert ea.required_capacity(chunked(problem, 2), 0) == 0


@pytest.mark.parametrize("kind", ["few", "billions", "one giant"])
@pytest.mark.parametrize(("m", "outliers"), [(11, 0), (30, 1000)])
def test_a_demand_brings_little_to_the_client(here, traffic, kind, m, outliers):
    access, backbone, _ = geographic(3, 200_000, m)
    spread = 10**10 if kind == "billions" else 4
    demand = (spread ** np.random.default_rng(0).uniform(-0.1, 1, len(access))).astype(int)
    demand[123_456] = 2**52 if kind == "one giant" else 1
    capacity = demand.sum() // (m - 1)
    problem = ea.Problem(access, backbone, capacity, demand=demand, outliers=outliers)
    best = ea.solve(chunked(problem, ((1, 0, 99_999, 100_000), -1)))
    assert len(traffic) <= 4
    assert max(traffic[1:]) < access.nbytes / 8
    assert best.delay == ea.solve(problem).delay
    ea.verify(best)


@pytest.mark.parametrize("order", ["random", "sorted", "periodic", "rounded"])
@pytest.mark.parametrize(("m", "outliers"), [(11, 0), (11, 300), (40, 3)])
def test_large_arrays_on_threads(order, m, outliers):
    problem = ea.Problem(*geographic(m + outliers, 60_000, m, order=order), outliers=outliers)
    agrees(problem, ((1, 0, 25_000, 34_999), (4, m - 4)), ea.solve(problem).delay)


@pytest.mark.parametrize("kind", ["geographic", "unrelated", "equal", "one far"])
def test_three_passes_bring_little_to_the_client(here, traffic, kind):
    access, backbone, capacity = geographic(3, 200_000, 30)
    if kind == "unrelated":
        access = np.random.default_rng(0).random(access.shape)
    elif kind == "equal":
        access[:] = 2
    elif kind == "one far":
        access[123_456] += 5
    best = ea.solve(da.from_array(access, (50_000, -1)), backbone, capacity)
    assert best.delay == ea.solve(access, backbone, capacity).delay
    assert len(traffic) == 3
    assert sum(traffic[1:]) < access.nbytes / 30


@pytest.mark.parametrize("order", ["random", "sorted"])
def test_blocks_that_are_alike_are_not_all_sampled(here, order):
    access, backbone, capacity = geographic(4, 80_000, 6, order=order)
    loads = []
    array = da.from_array(access, (1000, 6)).map_blocks(
        lambda b: loads.append(1) or b, meta=access[:0]
    )
    assert ea.solve(array, backbone, capacity).delay == ea.solve(access, backbone, capacity).delay
    assert len(loads) == {"random": 10 + 2 * 80, "sorted": 10 + 3 * 80}[order]


def test_a_few_terminals_more_than_the_sample_stands_for_cost_no_pass(here, traffic):
    access, backbone = np.random.default_rng(0).random((16_003, 5)), 2 + np.arange(25).reshape(5, 5)
    assert ea.solve(da.from_array(access, (4000, 5)), backbone, 4000).delay == 6
    assert len(traffic) == 3


def test_the_planning_questions(here):
    problem = ea.Problem(*geographic(5, 600, 4, load=0.6))
    best, plain = ea.solve(chunked(problem, (250, 4))), ea.solve(problem)
    same = ea.evaluate(problem, best.database, best.assignment)
    assert np.array_equal(best.terminal_delays, same.terminal_delays)
    assert list(ea.failover(best)) == list(ea.failover(same))
    assert ea.required_capacity(best.problem, best.delay) == ea.required_capacity(
        problem, plain.delay
    )
    assert ea.explain(best).missing_slots > 0


@pytest.mark.parametrize(
    "options", [{"method": "ilp"}, {"method": "incremental"}, {"refine": "mean"}]
)
def test_what_needs_the_matrix_is_refused_before_any_is_computed(options):
    never = da.ones((10, 2)).map_blocks(pytest.fail, meta=np.ones((0, 0)))
    with pytest.raises(ea.InputError, match="never gathered"):
        ea.solve(never, np.eye(2), 10, **options)


def test_other_refusals(here):
    array = da.ones((1000, 2), chunks=(100, 2))
    with pytest.raises(ea.InputError, match="compute_chunk_sizes"):
        ea.solve(array[array[:, 0] > 0], np.eye(2), 1000)
    with pytest.raises(TimeoutError):
        with_clock(partial(ea.solve, array, np.eye(2), 1000), after(1))
    rng = np.random.default_rng(0)
    with pytest.raises(ea.InputError, match="changed between passes"):
        ea.solve(array.map_blocks(lambda block: rng.random(block.shape)), np.zeros((2, 2)), 500)


@pytest.mark.parametrize("rows", [3, 5])
@pytest.mark.parametrize("columns", [1, 2])
def test_a_block_of_another_shape_than_declared_is_refused(here, rows, columns):
    def resized(block, block_id=None):
        return np.ones((rows, columns)) if block_id[0] == 1 else block

    array = da.ones((12, 2), chunks=(4, columns)).map_blocks(resized, meta=np.ones((0, 0)))
    with pytest.raises(ea.InputError, match=rf"block \[1, .\].* shape \({rows}, .* \(4, "):
        ea.solve(array, np.zeros((2, 2)), 12)


def test_a_pass_without_progress_is_an_error(here, monkeypatch):
    monkeypatch.setattr(bands.Bands, "within", lambda *_: (0.0, 1.0))
    with pytest.raises(RuntimeError, match="no progress"):
        ea.solve(da.from_array(np.tile([5.0, 7], (64, 1))), np.zeros((2, 2)), 40)


@pytest.fixture(scope="module")
def two_workers():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    local = LocalCluster(n_workers=2, silence_logs=50, **options)
    yield local
    local.close(timeout=60)


@pytest.fixture
def cluster(two_workers):
    with Client(two_workers) as connection:
        yield
        connection.wait_for_workers(2, timeout=120)  # a cluster cannot close while one restarts


def test_on_a_cluster_the_client_computes_no_block(cluster):
    problem, home = ea.Problem(*geographic(7, 40_000, 11)), os.getpid()
    array = da.from_array(dense(problem), (9000, 6))
    remote = array.map_blocks(lambda b: b if os.getpid() != home else 1 / 0, meta=array._meta)
    check(with_delays(problem, remote), ea.solve(problem).delay)


def test_a_demand_on_a_cluster(cluster):
    access, backbone, capacity = geographic(7, 10_000, 5)
    problem = ea.Problem(access, backbone, capacity * 2, demand=np.arange(10_000) % 5)
    agrees(problem, (3000, -1), ea.solve(problem).delay)


def test_a_remote_nan_is_reported_with_its_global_row(cluster):
    access, backbone, capacity = geographic(7, 40_000, 11)
    access[31_234, 7] = access[39_000, 1] = np.nan
    with pytest.raises(ea.InputError, match=r"\[31234, 7\] is NaN"):
        ea.solve(da.from_array(access, (9000, 11)), backbone, capacity)


def test_losing_a_worker_does_not_change_the_answer(cluster, tmp_path):
    problem = ea.Problem(*geographic(8, 40_000, 11))

    def die_in_the_second_pass(block, block_id=None, log=str(tmp_path / "visits")):
        if block_id[0] == 3:
            with Path(log).open("a") as visits:
                visits.write("x")
            if Path(log).read_text() == "xx":
                os._exit(1)
        return block

    array = da.from_array(dense(problem), (5000, 11))
    fragile = array.map_blocks(die_in_the_second_pass, meta=array._meta)
    check(with_delays(problem, fragile), ea.solve(problem).delay)
    assert len((tmp_path / "visits").read_text()) >= 5


def test_an_array_from_query_planning_is_refused(monkeypatch):
    """The setting counts only as Dask is imported. Its arrays lack this method."""
    monkeypatch.delattr(da.Array, "to_delayed")
    with pytest.raises(ea.InputError, match="query-planning"):
        ea.solve(da.ones((4, 2)), None, 4)
