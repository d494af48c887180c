"""Independent answers for plans that survive: one integer program, and brute force."""

import itertools
from bisect import bisect_left
from collections import Counter

import numpy as np
from scipy.optimize import LinearConstraint, milp

from edgealloc._model.allocation import backups_in
from edgealloc._model.backups import routes_of
from edgealloc._model.problem import model_of
from oracles import dense, on_paper


def best_surviving(problem, delay, goal="unserved"):
    """The least "unserved", "total" (with all outliers unserved), "cost" or "count"; else None."""
    access, demand, sites = dense(problem), problem.demand, problem.database_sites
    (n, m), near = access.shape, dense(problem) <= min(delay, 1e308)
    t, first, second = np.nonzero(near[:, :, None] & near[:, None, :] & ~np.eye(m, dtype=bool))
    slots, kept = np.minimum(problem.capacity, demand.sum()), problem.keep_servers
    routes, is_open, copy = np.split(np.eye(len(t) + m + len(sites)), [len(t), len(t) + m])
    load, served = np.eye(m)[:, first] @ routes, routes.sum(axis=0)
    must_serve = max(demand.sum() - problem.outliers, 0)
    rules = [(np.eye(n)[:, t] @ routes, 0, demand), (served, must_serve, np.inf)]
    for lost, i in itertools.permutations(range(m), 2):
        handed = ((first == lost) & (second == i)) @ routes
        rules.append((load[i] + handed - slots[i] * is_open[i], -np.inf, 0))
    rules += [(is_open[kept], 1, 1), (is_open.sum(axis=0), 0, problem.max_servers or m)]
    if problem.budget is not None:
        rules.append((problem.cost @ is_open, 0, problem.budget + 1e-4))
    if model_of(problem).has_database:
        feeds = (problem.server_delay[sites] <= min(delay, 1e308)) * (1 + np.eye(m)[sites])
        rules.append((feeds.T @ copy - 2 * (slots > 0)[:, None] * is_open, 0, np.inf))
        rules.append((copy.sum(axis=0), 0, problem.databases))
    costs = {
        "unserved": -served,
        "total": access[t, first] @ routes,
        "cost": problem.cost @ is_open,
        "count": is_open.sum(axis=0),
    }[goal]
    found = milp(
        costs,
        constraints=[LinearConstraint(*rule) for rule in rules if rule[0].size],
        integrality=np.ones(len(costs)),
        bounds=(0, np.where(served, np.inf, 1)),
        options={"mip_rel_gap": 0},
    )
    if found.status == 2:
        return None
    return demand.sum() + round(found.fun) if goal == "unserved" else found.fun


def least_delay_that(problem, allows):
    values = np.unique(np.r_[0, dense(problem).ravel(), problem.server_delay.ravel(), np.inf])
    return values[bisect_left(values[:-1], True, key=allows)]


def surviving_optimum(problem):
    return least_delay_that(problem, lambda delay: best_surviving(problem, delay) is not None)


def fits_by_brute_force(reach, capacity):
    """Whether some server and backup for each device keep the capacities after every loss."""
    options = [list(itertools.permutations(np.flatnonzero(row).tolist(), 2)) for row in reach]
    for routes in itertools.product(*options):
        load = Counter(server for server, _ in routes)
        if all(load[i] <= capacity[i] for i in load) and all(
            load[backup] + count <= capacity[backup]
            for (_, backup), count in Counter(routes).items()
        ):
            return True
    return False


def check_survives(plan):
    """Require that it keeps every rule through every loss. Returns the unserved and the total."""
    problem, access, m = plan.problem, dense(plan.problem), len(plan.load)
    t, first, second, devices = routes_of(problem, plan.assignment, backups_in(plan)).served()
    shares, handed = np.zeros(access.shape, int), np.zeros((m, m), int)
    np.add.at(shares, (t, first), devices), np.add.at(handed, (first, second), devices)
    assert np.array_equal(shares, plan.shares.toarray()) and (first != second).all()
    assert (shares.sum(axis=1) <= problem.demand).all()
    assert (shares.sum(axis=0) + handed <= problem.capacity).all()
    built = sorted({*first, *second, *problem.keep_servers})
    assert built == plan.open_servers.tolist() and len(built) <= (problem.max_servers or m)
    assert problem.budget is None or on_paper(problem.cost[built]) <= on_paper([problem.budget])
    assert len(plan.databases) <= problem.databases
    worst = max(access[t, first].max(initial=0), access[t, second].max(initial=0))
    for lost in range(m + 1) if model_of(problem).has_database and problem.demand.any() else []:
        for server in (i for i in built if i != lost and problem.capacity[i] > 0):
            paths = [problem.server_delay[j, server] for j in plan.databases if j != lost]
            worst = max(worst, min(paths))
    assert worst == plan.delay
    left_out = problem.demand.sum() - devices.sum()
    assert left_out <= problem.outliers
    return left_out, access[t, first] @ devices
