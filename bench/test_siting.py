"""Choosing servers and databases. The published cases come from the folder in EDGEALLOC_DATA."""

import csv
import math
from functools import partial

import pytest
from scipy.spatial.distance import cdist

import edgealloc as ea
from families import cities, make
from measure import apart, timed
from peers import SECONDS
from siting_peers import FOLDER, assignment_model, read_graph, spopt_centre

OPTIMA = FOLDER / "optima.csv"
CASES = list(csv.DictReader(OPTIMA.read_text().splitlines())) if OPTIMA.exists() else []


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file'][:-4]}-{case['capacity']}")
def test_published(race, record, case):
    access, most = read_graph(FOLDER / case["file"]), int(case["max_servers"])
    capacity = float(case["capacity"])
    solve = partial(ea.solve, access, None, capacity, max_servers=most, time_limit=30)
    assert solve().delay == float(case["delay"])
    (seconds,) = race(solve)
    if capacity == math.inf and len(access) > 100:
        return record(seconds=seconds)
    peer = spopt_centre if capacity == math.inf else partial(assignment_model, capacity=capacity)
    try:
        delay, theirs = apart(timed_once_loaded, peer, access, most)
        assert delay == float(case["delay"])
        return record(seconds=seconds, peer=theirs, lead=theirs / seconds)
    except TimeoutError:
        return record(seconds=seconds, peer=math.inf, lead_over=SECONDS / seconds)


def timed_once_loaded(peer, access, most):
    peer(access[:2, :2], 2)
    return timed(peer, access, most)


def clustered(family, n, m):
    if family != "cities":
        return make(family, n, m)[:2]
    terminals, servers = cities(n, m)
    return cdist(terminals, servers), cdist(servers, servers)


@pytest.mark.parametrize("family", ["cities", "towns"])
@pytest.mark.parametrize(("n", "m", "most"), [(1_000_000, 50, 20), (100_000, 200, 40)])
def test_clustered(race, record, family, n, m, most):
    access, backbone = clustered(family, n, m)
    problem = ea.Problem(access, backbone, math.ceil(n / 0.7 / most), max_servers=most, databases=3)
    seconds, read = race(partial(ea.solve, problem, time_limit=60), access.max)
    record(seconds=seconds, reads=seconds / read)


@pytest.mark.parametrize("databases", [0, 2])
@pytest.mark.parametrize("family", ["cities", "towns"])
@pytest.mark.parametrize(("n", "m"), [(1_000_000, 11), (100_000, 50)])
def test_surviving(race, record, family, n, m, databases):
    access, backbone = clustered(family, n, m)
    problem = ea.Problem(
        access, backbone, math.ceil(n / 0.7 / m), databases=databases, survive=True
    )
    seconds, read = race(partial(ea.solve, problem, time_limit=60), access.max)
    record(seconds=seconds, reads=seconds / read)
