"""The least mean over every choice. The graphs come from the folder in EDGEALLOC_DATA."""

import math
from functools import partial

import pytest
from scipy.spatial.distance import cdist

import edgealloc as ea
from families import cities
from measure import apart, within, working_bytes
from peers import SECONDS
from siting_peers import FOLDER, pbp_median, read_graph, spopt_median

GRAPHS = {
    "pmed1": 5,
    "pmed6": 5,
    "pmed16": 5,
    "pmed20": 133,
    "pmed26": 5,
    "pmed33": 70,
    "pmed40": 90,
}
PEERS = {"pbp_pmedian": pbp_median, "spopt.locate": spopt_median}


@pytest.mark.skipif(not FOLDER.exists(), reason="EDGEALLOC_DATA is not set")
@pytest.mark.parametrize("library", PEERS)
@pytest.mark.parametrize("name", GRAPHS)
def test_published(race, record, name, library):
    access, most = read_graph(FOLDER / f"{name}.txt"), GRAPHS[name]
    problem = ea.Problem(access, None, math.inf, max_servers=most)
    solve = partial(ea.least_mean, problem, math.inf, gap=0)
    (seconds,) = race(solve)
    try:
        total, theirs = within(SECONDS, library, partial(PEERS[library], access, most))
    except TimeoutError:
        return record(seconds=seconds, peer=math.inf, lead_over=SECONDS / seconds)
    assert total == round(solve().mean_delay * len(access))
    return record(seconds=seconds, peer=theirs, lead=theirs / seconds)


def clustered(n, m, most, gap):
    terminals, servers = cities(n, m)
    access, backbone = cdist(terminals, servers), cdist(servers, servers)
    problem = ea.Problem(access, backbone, math.ceil(n / 0.7 / most), max_servers=most, databases=3)
    return access, partial(ea.least_mean, problem, 1.25 * ea.solve(problem).delay, gap=gap)


def memory_of(*case):
    access, solve = clustered(*case)
    return working_bytes(solve) / access.nbytes


@pytest.mark.parametrize("case", [(1_000_000, 50, 10, None), (200_000, 100, 10, 0.02)], ids=str)
def test_clustered(race, record, case):
    access, solve = clustered(*case)
    seconds, read = race(solve, access.max)
    plan = solve()
    proven = plan.mean_bound / plan.mean_delay
    record(seconds=seconds, reads=seconds / read, bound=proven, memory=apart(memory_of, *case))
