"""refine="mean", solve included: against its peers, against one read, and as the input varies."""

from functools import partial
from math import ceil

import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from families import cities, make
from measure import apart, within, working_bytes
from peers import COST_STEPS, SECONDS, ortools_total, pot_total

LOAD = 0.7
SHAPES = [(1_000_000, 11), (100_000, 50), (100_000, 200), (50_000, 1000)]
PEER_SHAPES = [(100_000, 11), (50_000, 200), (20_000, 1000)]
RING = 100_000, 100

# Each peer's module, its function, and how far rounding may raise its mean, in optimal delays.
PEERS = {
    "OR-Tools": ("ortools.graph.python.min_cost_flow", ortools_total, 1 / COST_STEPS),
    "POT": ("ot", pot_total, 0),
}
SUMMATION = 1e-10  # relative: floats that are added in another order


def refiner(*arguments):
    return partial(ea.solve, *arguments, refine="mean")


@pytest.mark.parametrize("peer", PEERS)
@pytest.mark.parametrize(("n", "m"), PEER_SHAPES)
def test_lead(race, record, peer, n, m):
    """The peer is given the optimal delay and database, and must find the same total."""
    access, backbone, capacity = instance = make("cities", n, m, LOAD)
    best = refiner(*instance)()
    (seconds,) = race(refiner(*instance))
    library, least_total, rounding = PEERS[peer]
    usable = capacity * (backbone[best.database] <= best.delay)
    try:
        total, theirs = within(SECONDS, library, partial(least_total, access, usable, best.delay))
    except TimeoutError:
        record(ms=1000 * seconds, lead_at_least=SECONDS / seconds)
        return
    excess, noise = total - best.terminal_delays.sum(), SUMMATION * total
    assert -noise <= excess <= noise + rounding * best.delay * n
    record(ms=1000 * seconds, peer_ms=1000 * theirs, lead=theirs / seconds)


@pytest.mark.parametrize(
    ("family", "n", "m"),
    [*((family, *shape) for family in ("cities", "towns") for shape in SHAPES), ("ring", *RING)],
)
def test_reads(race, record, family, n, m):
    instance = make(family, n, m, LOAD)
    seconds, read = race(refiner(*instance), instance[0].max)
    record(ms=1000 * seconds, reads=seconds / read)


@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_tenfold(race, record, n, m):
    large, small = race(*(refiner(*make("cities", size, m, LOAD)) for size in (n, n // 10)))
    record(growth=large / small, limit=11)


def extra_memory(n, m):
    return working_bytes(refiner(*make("cities", n, m, LOAD)))


@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_memory(benchmark, record, n, m):
    """The limit is a quarter of the input from 50 servers up, and 32 bytes a terminal below."""
    extra = benchmark.pedantic(apart, (extra_memory, n, m))
    record(bytes_per_terminal=extra / n, limit=8 * m / 4 if m >= 50 else 32)


@pytest.mark.parametrize(("n", "m"), SHAPES[::2])
def test_coordinates(race, record, n, m):
    sites = (ea.Sites(lat=45 + 10 * y, lon=10 * x) for x, y in (p.T for p in cities(n, m)))
    problem = ea.Problem.from_coordinates(*sites, ceil(n / LOAD / m))
    stored = np.asarray(problem.terminal_delay), problem.server_delay, problem.capacity
    seconds, matrix = race(refiner(problem), refiner(*stored))
    record(ms=1000 * seconds, times_matrix=seconds / matrix)


@pytest.mark.parametrize(("n", "m"), SHAPES[2:])
def test_sparse(race, record, n, m):
    """Each terminal keeps its ten nearest servers, and one that makes the problem feasible."""
    access, backbone, capacity = make("cities", n, m, LOAD)
    kept = access <= np.partition(access, 9, axis=1)[:, 9:10]
    kept[np.arange(n), ea.solve(access, backbone, capacity).assignment] = True
    forms = sparse.csr_array((access[kept], kept.nonzero()), (n, m)), np.where(kept, access, np.inf)
    seconds, matrix = race(*(refiner(delays, backbone, capacity) for delays in forms))
    record(ms=1000 * seconds, times_matrix=seconds / matrix)


@pytest.mark.parametrize(("n", "m"), SHAPES[::2])
def test_kernels_and_threads(gains, record, n, m):
    record(**gains(refiner(*make("cities", n, m, LOAD))))


@pytest.mark.parametrize("family", ["cities", "towns"])
@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_verify(race, record, family, n, m):
    instance = make(family, n, m, LOAD)
    seconds, read = race(partial(ea.verify, refiner(*instance)()), instance[0].max)
    record(ms=1000 * seconds, reads=seconds / read)


@pytest.mark.parametrize("family", ["cities", "towns"])
def test_demand(race, record, family):
    """Demands from 1 to a million, against the same rows with one device each."""
    access, backbone, capacity = instance = make(family, 1_000_000, 50, LOAD)
    demand = (10 ** np.random.default_rng(0).uniform(0, 6, len(access))).astype(np.int64)
    problem = ea.Problem(access, backbone, capacity * ceil(demand.mean()), demand=demand)
    refined, plain, bare, read = race(
        refiner(problem), refiner(*instance), partial(ea.solve, problem), access.max
    )
    record(bare_reads=bare / read, refined_reads=refined / read, refined_over_plain=refined / plain)
