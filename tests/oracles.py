"""Independent answers, by enumeration and by SciPy, and the validator that all tests share."""

import itertools
from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog, milp
from scipy.sparse.csgraph import maximum_flow

import edgealloc as ea
from edgealloc._model.problem import model_of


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


def total(best):
    return np.nansum(best.terminal_delays)


def least_total(problem, delay, left_out=0):
    """By a linear program for each distinct set of usable servers."""
    access = dense(problem)
    totals = []
    for usable in np.unique(problem.server_delay[problem.database_sites] <= delay, axis=0):
        ends = np.nonzero((access <= delay) & usable)
        edges = np.arange(len(ends[0]))
        rows = [
            sparse.coo_matrix((np.ones(len(edges)), (end, edges)), (size, len(edges)))
            for end, size in zip(ends, access.shape, strict=True)
        ]
        limits = np.r_[np.ones(len(access)), np.minimum(problem.capacity, len(access))]
        if len(edges):
            served = np.ones((1, len(edges))), [len(access) - left_out]
            totals.append(linprog(access[ends], sparse.vstack(rows), limits, *served).fun)
    return min((t for t in totals if t is not None), default=0)


def has_improving_cycle(best):
    """Bellman and Ford on the servers and one node for the empty slots."""
    problem, access = best.problem, dense(best.problem)
    m = access.shape[1]
    usable = (access <= best.delay) & (problem.server_delay[best.database] <= best.delay)
    moves = np.where(usable, access - best.terminal_delays[:, None], np.inf)
    graph = np.zeros((m + 1, m + 1))
    graph[:m, :m] = [moves[best.assignment == i].min(axis=0, initial=np.inf) for i in range(m)]
    graph[:m, m] = np.where(best.load < problem.capacity, 0, np.inf)
    distance = np.zeros(m + 1)
    for _ in range(m + 2):
        before, distance = distance, np.minimum(distance, (distance[:, None] + graph).min(axis=0))
    return (distance < before - 1e-9).any()


def repeated(problem):
    """The same problem with a row for each device."""
    options = {"database_sites": problem.database_sites, "outliers": problem.outliers}
    access = np.repeat(dense(problem), problem.demand, axis=0)
    return ea.Problem(access, problem.server_delay, problem.capacity, **options)


def check_shares(best):
    """Require that the shares keep the rules and give every field. Returns the unserved devices."""
    problem, shares = best.problem, best.shares.toarray()
    placed, used = shares.sum(axis=1), shares > 0
    worst = np.where(used, dense(problem), -1).max(axis=1)
    assert (shares >= 0).all() and (placed <= problem.demand).all()
    assert np.array_equal(shares.sum(axis=0), best.load) and (best.load <= problem.capacity).all()
    assert np.array_equal(best.assignment >= 0, placed > 0)
    assert np.array_equal(shares[np.arange(len(shares)), best.assignment], shares.max(axis=1))
    np.testing.assert_array_equal(best.terminal_delays, np.where(placed > 0, worst, np.nan))
    backbone = problem.server_delay[best.databases].min(axis=0)[used.any(axis=0)]
    assert best.delay == max(worst.max(initial=0), backbone.max(initial=0))
    left_out = int(problem.demand.sum() - placed.sum())
    assert left_out <= problem.outliers
    return left_out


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


def most_kept(problem, running, site, limit):
    """(kept, -unserved) at best, or None. A pair has one variable for stays and one for others."""
    n, m = running.shape
    allowed = (dense(problem) <= min(limit, 1e308)) & (
        problem.server_delay[site] <= min(limit, 1e308)
    )
    rows, columns = sparse.kron(sparse.eye(n), np.ones(m)), sparse.kron(np.ones(n), sparse.eye(m))
    limits = sparse.bmat([[columns, columns, None], [None, None, np.ones((1, n))]])
    weight = problem.demand.sum() + 1
    found = linprog(
        np.r_[np.full(n * m, -weight), np.zeros(n * m), np.ones(n)],
        limits,
        np.r_[np.minimum(problem.capacity, weight), problem.outliers],
        sparse.hstack([rows, rows, sparse.eye(n)]),
        problem.demand,
        np.c_[
            np.zeros(2 * n * m + n),
            np.r_[(running * allowed).ravel(), weight * allowed.ravel(), problem.demand],
        ],
    )
    return found.success and (round(found.x[: n * m].sum()), -round(found.x[-n:].sum()))


def any_running(rng, problem):
    """Shares as they might be left from another demand: some whole, some split, some absent."""
    n, m = model_of(problem).delays.shape
    running = np.zeros((n, m), np.int64)
    running[np.arange(n), rng.integers(m, size=n)] = problem.demand * (rng.random(n) < 0.8)
    if rng.random() < 0.5:
        running += rng.integers(0, 4, (n, m)) * (rng.random((n, m)) < 1 / m)
    return running


def on_pick(problem, servers, sites):
    """The problem with a row for each device, on these servers alone, fed from these sites."""
    m = len(problem.capacity)
    feed = np.tile(problem.server_delay[list(sites)].min(axis=0), (m, 1))
    capacity = np.where(np.isin(np.arange(m), servers), problem.capacity, 0)
    access = np.repeat(dense(problem), problem.demand, axis=0)
    return ea.Problem(access, feed, capacity, database_sites=0, outliers=problem.outliers)


def on_paper(amounts):
    return sum((Decimal(str(amount)) for amount in amounts), Decimal(0))


def picks(problem):
    """Every largest choice of servers, as a list, with each distinct feed of those servers."""
    m, allowed = len(problem.capacity), problem.database_sites
    sites = list(itertools.combinations(allowed, min(problem.databases, len(allowed))))
    feeds = problem.server_delay[np.array(sites)].min(axis=1)
    budget = np.inf if problem.budget is None else on_paper([problem.budget])
    found = []
    for size in range(min(problem.max_servers or m, m), -1, -1):
        for servers in map(set, itertools.combinations(range(m), size)):
            is_new = servers >= set(problem.keep_servers) and not any(servers < s for s in found)
            if is_new and on_paper(problem.cost[sorted(servers)]) <= budget:
                found.append(servers)
                yield sorted(servers), np.unique(feeds[:, sorted(servers)], axis=0)


def enumerated_optimum(problem):
    """Over every pick, by Hall's theorem: no set of servers may confine more than it holds."""
    best, access = np.inf, dense(problem)
    for servers, feeds in picks(problem):
        if not servers:
            return 0 if problem.demand.sum() <= problem.outliers else np.inf
        inside = np.array(list(itertools.product([False, True], repeat=len(servers))))
        room = inside @ np.minimum(problem.capacity[servers], 2**53) + problem.outliers
        # For each feed, set and terminal, the best way out of the set.
        delays = np.maximum(access[:, servers], feeds[:, None, :])
        ways_out = np.where(inside[:, None, :], np.inf, delays[:, None]).min(axis=-1)
        order = np.argsort(-ways_out, axis=-1)
        is_too_many = problem.demand[order].cumsum(axis=-1) > room[:, None]
        needed = np.where(is_too_many, np.take_along_axis(ways_out, order, axis=-1), 0)
        best = min(best, needed.max(axis=(1, 2), initial=0).min())
    return best


def textbook_mean(problem, delay):
    """(unserved, total) of the best plan within the delay, by one integer program; or None."""
    access, demand, sites = dense(problem), problem.demand, problem.database_sites
    (n, m), limit = access.shape, min(delay, 1e308)
    rows, servers = np.nonzero(access <= limit)
    pairs, kept = len(rows), np.isin(np.arange(m), problem.keep_servers)
    # The variables: the devices on each pair, the open servers, and the sites.
    of_row, of_server = np.eye(n)[:, rows], np.eye(m)[:, servers]
    slots = np.minimum(problem.capacity, demand.sum())
    feeds = (problem.server_delay[sites] <= limit).T

    def rule(low, high, on_pairs=0, on_servers=0, on_sites=0):
        parts = [np.atleast_2d(part) for part in (on_pairs, on_servers, on_sites)]
        height = next((len(part) for part in parts if len(part) != 1), 1)
        shapes = [(height, width) for width in (pairs, m, len(sites))]
        return LinearConstraint(np.hstack([*map(np.broadcast_to, parts, shapes)]), low, high)

    def least(costs, *more):
        rules = [
            rule(0, demand, of_row),
            rule(-np.inf, 0, of_server, -np.diag(slots)),
            rule(-np.inf, 0, 0, np.eye(m), -1.0 * feeds),
            rule(0, (problem.max_servers or m) - kept.sum(), 0, ~kept),
            rule(0, problem.databases, 0, 0, 1),
            *more,
        ]
        is_pick = np.arange(pairs + m + len(sites)) >= pairs
        bounds = (0, np.where(is_pick, 1, np.inf))
        costs = np.r_[costs, np.zeros(is_pick.sum())]
        exact = {"mip_rel_gap": 0}
        return milp(costs, constraints=rules, integrality=is_pick, bounds=bounds, options=exact).fun

    served = -round(least(-np.ones(pairs)))
    if demand.sum() - served > problem.outliers:
        return None
    return demand.sum() - served, least(access[rows, servers], rule(served, served, 1))
