"""Independent answers, by enumeration and by SciPy, and the validator that all tests share."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

import edgealloc as ea


def dense(problem):
    return np.ma.filled(np.ma.asarray(problem.terminal_delay).astype(float), np.inf)


def allocations(problem):
    """Every allocation, as (delay, unserved, total terminal delay, database, assignment)."""
    access, backbone = dense(problem), problem.server_delay
    n, m = access.shape
    for assignment in itertools.product(range(-1 if problem.outliers else 0, m), repeat=n):
        served = [(t, i) for t, i in enumerate(assignment) if i >= 0]
        if n - len(served) > problem.outliers:
            continue
        if any(assignment.count(i) > problem.capacity[i] for i in range(m)):
            continue
        total = sum(float(access[pair]) for pair in served)
        for site in problem.database_sites:
            delay = max((max(access[t, i], backbone[site, i]) for t, i in served), default=0)
            yield delay, n - len(served), total, site, assignment


def brute_force(problem):
    return min((allocation[0] for allocation in allocations(problem)), default=np.inf)


def unserved(problem, site, threshold):
    """How many terminals a maximum flow leaves out. Equal rows of edges are one node."""
    edges = (dense(problem) <= threshold) & (problem.server_delay[site] <= threshold)
    n, m = edges.shape
    packed = np.ascontiguousarray(np.packbits(edges, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    k = len(first)
    rows, servers = np.nonzero(edges[first])
    tails = np.concatenate([np.zeros(k), 2 + rows, 2 + k + np.arange(m)]).astype(np.int32)
    heads = np.concatenate([2 + np.arange(k), 2 + k + servers, np.ones(m)]).astype(np.int32)
    sizes = np.concatenate([counts, counts[rows], np.minimum(problem.capacity, n)])
    graph = sparse.csr_matrix((sizes.astype(np.int32), (tails, heads)), shape=(2 + k + m,) * 2)
    return n - maximum_flow(graph, 0, 1).flow_value


def max_flow_optimum(problem):
    """Bisection for each site that can beat the best so far."""
    values = np.unique(np.r_[0, dense(problem).ravel(), problem.server_delay.ravel(), np.inf])
    best = len(values) - 1
    for site in problem.database_sites:
        low, probe = 0, best - 1
        while low < best:
            if unserved(problem, site, values[probe]) <= problem.outliers:
                best = probe
            else:
                low = probe + 1
            probe = (low + best) // 2
    return values[best]


def check(problem, expected, **options):
    """Solve, and require the expected delay with a valid proof, or else infeasibility."""
    if expected == np.inf:
        with pytest.raises(ea.InfeasibleError):
            ea.solve(problem, **options)
        return None
    best = ea.solve(problem, **options)
    assert best.delay == expected
    assert best.certificate is not None
    ea.verify(best)
    return best
