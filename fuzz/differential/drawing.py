"""The problem that a seed names, both as a `Case` and as an `ea.Problem`."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

import edgealloc as ea

from .case import Array, Case, on_paper
from .enumeration import count_plans

MOST_PLANS = 40_000
MOST_DEVICES = 14


class Drawn(NamedTuple):
    case: Case
    problem: ea.Problem
    kind: str  # of input
    traits: list[str]  # the options given, and what is awkward in the numbers


def one_of(rng: Generator, choices: Any) -> Any:
    return choices[rng.integers(len(choices))]


def some_of(rng: Generator, count: int, most: int) -> tuple[int, ...]:
    """From 1 to `most` of the positions below `count`, ascending."""
    return tuple(sorted(rng.permutation(count)[: rng.integers(1, most + 1)].tolist()))


def draw(seed: int) -> Drawn:
    rng = np.random.default_rng(seed)
    kind, survive = one_of(rng, ["dense", "sparse", "coordinates"]), rng.random() < 0.25
    n = one_of(rng, [2, 3, 4, 5, 6, 7] * 8 + [0, 1, 1])
    m = one_of(rng, ([3, 3, 4, 4, 5] if survive else [3, 4, 4, 5, 5, 6]) * 4 + [1, 2, 2, 2])
    has_database, has_demand = rng.random() < 0.75, rng.random() < 0.5
    if kind == "coordinates":
        points = _points(rng, n + m)
        access = np.zeros((n, m))
    else:
        delays = _delays(rng, (n + m, m))
        access, backbone = delays[:n], delays[n:]
        if rng.random() < 0.7:
            np.fill_diagonal(backbone, 0)
    demand = rng.choice([0, 1, 1, 2, 2, 3, 4, 6], n) if has_demand else np.ones(n, int)
    demand = _enumerable(rng, access, demand, survive, has_demand)
    access = access[: len(demand)]

    capacity = _capacity(rng, m, int(demand.sum()), survive)
    options = _options(rng, m, int(demand.sum()), has_database, survive)
    if has_demand:
        options["demand"] = demand
    if rng.random() < 0.2:
        options["server_names"] = [f"s{i}" for i in range(m)]
        options["terminal_names"] = [f"t{t}" for t in range(len(demand))]
    if kind == "coordinates":
        problem = _on_the_globe(rng, points[: len(demand)], points[n:], capacity, options)
        # The optimum is compared to the last bit, so these two come from the problem.
        access, backbone = np.asarray(problem.terminal_delay), np.array(problem.server_delay)
    else:
        given = _as_sparse(rng, access) if kind == "sparse" else _as_dense(rng, access)
        problem = ea.Problem(given, backbone if has_database else None, capacity, **options)
    case = Case(
        access=access,
        backbone=backbone if has_database else None,
        capacity=capacity,
        demand=demand,
        sites=options.get("database_sites", tuple(range(m))),
        databases=max(options.get("databases", 1), 2 if survive and has_database else 1),
        outliers=options.get("outliers", 0),
        max_servers=options.get("max_servers"),
        kept=options.get("keep_servers", ()),
        cost=options.get("cost", (1.0,) * m),
        budget=options.get("budget"),
        survive=survive,
    )
    return Drawn(case, problem, kind, _traits(case, options))


def _delays(rng: Generator, shape: tuple[int, int]) -> Array:
    delays = rng.integers(0, one_of(rng, [3, 6, 12, 100]), shape).astype(float)
    style = rng.random()
    if style < 0.2:
        delays = rng.random(shape) * one_of(rng, [1, 1, 1e-9, 1e12])
    elif style < 0.25:  # ties but for the last bit
        delays = np.where(rng.random(shape) < 0.5, np.nextafter(delays + 1, inf), delays + 1)
    delays[rng.random(shape) < one_of(rng, [0, 0, 0.1, 0.3])] = inf
    return delays


def _points(rng: Generator, count: int) -> Array:
    """Latitudes and longitudes: anywhere, in one country, or on a grid where many coincide."""
    anywhere = rng.uniform([-90, -180], [90, 180], (count, 2))
    return one_of(rng, [anywhere, anywhere / 30 + 45, rng.integers(1, 4, (count, 2)) * 1.0])


def _enumerable(
    rng: Generator, access: Array, demand: Array, survive: bool, has_demand: bool
) -> Array:
    """The demand, less some devices and last terminals if there are too many plans."""
    while (
        demand.sum() > MOST_DEVICES
        or count_plans(access[: len(demand)], demand, survive) > MOST_PLANS
    ):
        if has_demand and demand.max() > 1 and rng.random() < 0.7:
            demand[one_of(rng, np.flatnonzero(demand > 1))] -= 1
        else:
            demand = demand[:-1]
    return demand


def _capacity(rng: Generator, m: int, devices: int, survive: bool) -> Array:
    share = -(-devices // max(m - 1 if survive else m, 1))
    tight = rng.integers(share, share + 2, m)
    mixed, equal = rng.integers(1, devices + 2, m), np.full(m, share + rng.integers(3))
    capacity = one_of(rng, [tight, mixed, mixed, equal, np.full(m, inf)]).astype(float)
    for special in 0, inf:
        if rng.random() < 0.2:
            capacity[rng.integers(m)] = special
    return capacity


def _options(
    rng: Generator, m: int, devices: int, has_database: bool, survive: bool
) -> dict[str, Any]:
    options: dict[str, Any] = {"survive": True} if survive else {}
    if not has_database:
        options["databases"] = 0
    elif rng.random() < 0.35:
        options["databases"] = int(rng.integers(2, 5))
    if has_database and rng.random() < 0.3:
        options["database_sites"] = some_of(rng, m, m + 1)
    if rng.random() < 0.35:
        options["outliers"] = one_of(rng, [1, 1, 1, 2, 2, 3, devices + 1])
    if rng.random() < 0.4:
        options["max_servers"] = one_of(rng, [1, 2, 2, 2, 3, 3, 3, 4, m + 1])
    if rng.random() < 0.25:
        options["keep_servers"] = some_of(rng, m, min(options.get("max_servers", 2), 3))
    if rng.random() < 0.5:
        whole = rng.integers(0, 7, m)
        costs = one_of(rng, [whole, whole / 10, whole * 1e6 + rng.integers(2, size=m)])
        options["cost"] = tuple(costs.astype(float).tolist())
    if rng.random() < 0.3:
        cost = options.get("cost", (1.0,) * m)
        paid = {*some_of(rng, m, m), *some_of(rng, m, 2), *options.get("keep_servers", ())}
        slack = one_of(rng, [0, 0, 0.05, 1])
        options["budget"] = float(sum(map(on_paper, [slack, *(cost[i] for i in paid)])))
    return options


def _on_the_globe(
    rng: Generator, terminals: Array, servers: Array, capacity: Array, options: dict[str, Any]
) -> ea.Problem:
    m, links = len(servers), None
    if m > 1 and options.get("databases") != 0 and rng.random() < 0.3:
        links = [(i, j) for i in range(m) for j in range(i) if rng.random() < 0.6] or None
    ends = (ea.Sites(lat=points[:, 0], lon=points[:, 1]) for points in (terminals, servers))
    return ea.Problem.from_coordinates(*ends, capacity, links=links, **options)


def _as_sparse(rng: Generator, access: Array) -> Any:
    pairs = np.nonzero(access < inf)
    form = one_of(rng, [sparse.csr_array, sparse.csc_array, sparse.coo_array])
    return form((access[pairs], pairs), shape=access.shape)


def _as_dense(rng: Generator, access: Array) -> Array:
    forms = [access.copy(), np.asfortranarray(access), np.ma.masked_invalid(access)]
    if np.array_equal(access.astype(np.float32), access):
        forms.append(access.astype(np.float32))
    if (access < 100).all() and np.array_equal(access.round(), access):
        forms += [access.astype(np.int64), access.astype(np.uint8)]
    return one_of(rng, forms)


def _traits(case: Case, options: dict[str, Any]) -> list[str]:
    allowed = case.access[case.access < inf]
    has = {name: True for name in options if not name.endswith("_names")} | {
        "databases": options.get("databases", 1) > 1,
        "no database": case.backbone is None,
        "a capacity of 0": (case.capacity == 0).any(),
        "a demand of 0": (case.demand == 0).any(),
        "forbidden pairs": allowed.size < case.access.size,
        "ties": len(set(allowed.tolist())) < allowed.size,
    }
    return [trait for trait, holds in has.items() if holds]
