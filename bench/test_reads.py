"""A solve against the limit: one NumPy pass over its input, which is called a read."""

from functools import partial

import numpy as np
import pytest

import edgealloc as ea
from families import ROOMY, TIGHT, make
from measure import apart, working_bytes

SHAPES = [(1_000_000, 11), (1_000_000, 50), (100_000, 200), (100_000, 1000)]


def solver(*arguments, **options):
    solve = partial(ea.solve, *arguments, **options)
    ea.verify(solve())
    return solve


@pytest.mark.parametrize("family", ROOMY + TIGHT)
@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_reads(race, record, family, n, m):
    instance = make(family, n, m)
    seconds, read = race(solver(*instance), instance[0].max)
    record(ms=1000 * seconds, reads=seconds / read)


@pytest.mark.parametrize("n", [100, 1000, 1_000_000])
@pytest.mark.parametrize("network", ea.networks.__all__)
def test_networks(race, record, network, n):
    instance = make(network, n, 0)
    seconds, read = race(solver(*instance), instance[0].max)
    record(ms=1000 * seconds, reads=seconds / read)


@pytest.mark.parametrize("family", ["uniform", "noisy", "towns", "corner"])
@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_layouts(race, record, family, n, m):
    access, backbone, capacity = make(family, n, m)
    layouts = access, np.asfortranarray(access), access.astype(np.float32)
    plain, fortran, single = race(*(solver(a, backbone, capacity) for a in layouts))
    record(fortran=fortran / plain, float32=single / plain)


@pytest.mark.parametrize("family", ROOMY + TIGHT)
@pytest.mark.parametrize("n", [100_000, 1_000_000, 10_000_000])
def test_tenfold(race, record, family, n):
    large, small = race(solver(*make(family, n, 11)), solver(*make(family, n // 10, 11)))
    record(ms=1000 * large, growth=large / small)


def extra_memory(family, n, m):
    instance = make(family, n, m)
    return working_bytes(partial(ea.solve, *instance)) / instance[0].nbytes


@pytest.mark.parametrize("family", ROOMY + TIGHT)
@pytest.mark.parametrize(("n", "m"), [*SHAPES, (10_000_000, 11), (1_000_000, 16)])
def test_memory(benchmark, record, family, n, m):
    record(share_of_input=benchmark.pedantic(apart, (extra_memory, family, n, m)))


@pytest.mark.parametrize("family", ["uniform", "corner"])
@pytest.mark.parametrize(("n", "m"), SHAPES[::2])
def test_kernels_and_threads(gains, record, family, n, m):
    record(**gains(partial(ea.solve, *make(family, n, m))))


def test_coordinates(race, record):
    n = 1_000_000
    network = ea.networks.cost239(n)
    terminals, servers = network.terminal_delay.terminals, network.terminal_delay.servers
    links = network.terminal_delay.links.tolist()

    def solve():
        sites = ea.Sites(lat=terminals.lat, lon=terminals.lon)
        return ea.solve(ea.Problem.from_coordinates(sites, servers, network.capacity, links=links))

    def haversine():
        north, east = np.radians(terminals.lat)[:, None], np.radians(terminals.lon)[:, None]
        to_north, to_east = np.radians(servers.lat), np.radians(servers.lon)
        across = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
        return 2 * 6378.137 / 200 * np.arcsin(np.sqrt(np.sin((north - to_north) / 2) ** 2 + across))

    assert np.allclose(haversine(), solve().problem.terminal_delay)
    seconds, numpy = race(solve, haversine)
    record(ms=1000 * seconds, share_of_numpy_matrix=seconds / numpy)
