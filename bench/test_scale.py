"""Inputs whose matrix does not fit in memory."""

import pickle

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import edgealloc as ea
from edgealloc._model.delays.chunked.blocks import Blocks
from families import positions
from measure import apart, peak_bytes, timed


def from_coordinates(family):
    n, m, rng = 10_000_000, 100, np.random.default_rng(0)
    places = [45 + 10 * points.T for points in (positions(family, n, rng), rng.random((m, 2)))]
    terminals, servers = (ea.Sites(lat=lat, lon=lon) for lat, lon in places)
    del places
    problem = ea.Problem.from_coordinates(terminals, servers, int(n / m / 0.91))
    return timed(ea.solve, problem)[1], peak_bytes()


def from_sparse(load):
    n, m, rng = 1_000_000, 1000, np.random.default_rng(0)
    servers = rng.random((m, 2))
    delays, nearest = KDTree(servers).query(rng.random((n, 2)), 10)
    array = sparse.csr_array((delays.ravel(), nearest.ravel(), np.arange(n + 1) * 10), (n, m))
    backbone = 0.05 * cdist(servers, servers)
    return timed(ea.solve, array, backbone, int(n / m / load))[1], peak_bytes()


@pytest.mark.parametrize(
    ("solve", "variant"),
    [
        (from_coordinates, "uniform"),
        (from_coordinates, "towns"),
        (from_sparse, 0.4),
        (from_sparse, 0.7),
    ],
)
def test_peak_of_the_whole_process(benchmark, record, solve, variant):
    seconds, peak = benchmark.pedantic(apart, (solve, variant))
    record(seconds=seconds, GiB=peak / 2**30)


@pytest.mark.parametrize("family", ["uniform", "random", "corner"])
def test_dask(benchmark, record, monkeypatch, family):
    n, m, rows, rng = 40_000_000, 100, 160_000, np.random.default_rng(0)
    servers = rng.random((m, 2))
    backbone = cdist(servers, servers) * (1.2 if family == "uniform" else 0.35)
    random = da.random.default_rng(0).random
    if family == "random":
        array = random((n, m), chunks=(rows, m))
    else:
        points = random((n, 2), chunks=(rows, 2)) ** (3 if family == "corner" else 1)
        array = points.map_blocks(cdist, servers, chunks=(rows, m), meta=np.empty((0, 0)))

    received, each_block = [], Blocks.each

    def counting(*arguments, **options):
        results = each_block(*arguments, **options)
        received.append(sum(len(pickle.dumps(result, 5)) for result in results))
        return results

    monkeypatch.setattr(Blocks, "each", counting)
    limits = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "2GiB"}
    with (
        LocalCluster(**limits, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster),
    ):
        read = min(timed(array.max().compute)[1] for _ in range(2))
        best = benchmark.pedantic(ea.solve, (array, backbone, int(n / m / 0.91)))
        seconds = benchmark.stats["min"]
        sizes = {f"pass_{k}_MB": size / 1e6 for k, size in enumerate(received, 1)}
        record(seconds=seconds, times_max=seconds / read, **sizes)
        ea.verify(best)
