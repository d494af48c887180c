"""Inputs whose matrix of delays is never in memory."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import edgealloc as ea
from families import positions
from measure import Effort, apart, peak_bytes, timed
from page import Row, Section, UnavailableError, duration, figure, megabytes, shape

WORKER_MEMORY = "2 GiB"


def solved(name: str, problem: ea.Problem) -> Row:
    _, seconds = timed(ea.solve, problem)
    return [name, shape(*problem.terminal_delay.shape), duration(seconds), megabytes(peak_bytes())]


def from_coordinates(n: int, m: int) -> Row:
    rng = np.random.default_rng(0)
    places = [45 + 10 * points.T for points in (positions("towns", n, rng), rng.random((m, 2)))]
    terminals, servers = (ea.Sites(lat=lat, lon=lon) for lat, lon in places)
    del places
    return solved("Coordinates", ea.Problem.from_coordinates(terminals, servers, load=0.91))


def from_sparse(n: int, m: int) -> Row:
    rng = np.random.default_rng(0)
    servers = rng.random((m, 2))
    delays, nearest = KDTree(servers).query(rng.random((n, 2)), 10)
    array = sparse.csr_array((np.ravel(delays), np.ravel(nearest), np.arange(n + 1) * 10), (n, m))
    return solved("Sparse", ea.Problem(array, 0.05 * cdist(servers, servers), int(n / m / 0.7)))


def without_a_matrix(effort: Effort) -> Iterator[Row]:
    yield apart(from_coordinates, effort.terminals(10_000_000), 100)
    yield apart(from_sparse, effort.terminals(1_000_000), 20 if effort.quick else 1000)


def on_a_cluster(effort: Effort) -> Iterator[Row]:
    if not find_spec("distributed"):
        raise UnavailableError("the extra `dask` is not installed")
    import dask.array as da
    from dask.distributed import Client, LocalCluster

    n, rows, m = effort.terminals(10_000_000), effort.terminals(160_000), 100
    servers = np.random.default_rng(0).random((m, 2))
    points = da.random.default_rng(0).random((n, 2), chunks=(rows, 2)) ** 3
    array = points.map_blocks(cdist, servers, chunks=(points.chunks[0], m), meta=np.empty((0, 0)))
    workers = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": WORKER_MEMORY}
    with (
        LocalCluster(**workers, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster),
    ):
        read = min(timed(array.max().compute)[1] for _ in range(2))
        best, seconds = timed(ea.solve, array, 0.35 * cdist(servers, servers), int(n / m / 0.91))
        ea.verify(best)
        yield [shape(n, m), megabytes(array.nbytes), duration(seconds), figure(seconds / read)]


WITHOUT_A_MATRIX = Section(
    "Without a matrix",
    "`solve` from the coordinates of towns at 91% load, and from a sparse array of each uniform "
    "terminal's ten nearest servers at 70%. The memory is the whole process's peak.",
    ("Input", "Shape", "Time", "Memory"),
    without_a_matrix,
)
DASK = Section(
    "Larger than memory",
    f"`solve` for corner at 91% load, on two Dask workers of {WORKER_MEMORY} each. "
    "Every pass, a read included, computes the blocks anew.",
    ("Shape", "Matrix", "Time", "Reads"),
    on_a_cluster,
)
