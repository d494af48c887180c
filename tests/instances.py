"""Seeded instances and Hypothesis strategies."""

from contextlib import contextmanager

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import edgealloc as ea
from edgealloc import _core
from edgealloc._engines.chunked import bands
from edgealloc._engines.siting import coverage, trial
from edgealloc._engines.survival import pick
from edgealloc._model.problem import model_of

DELAYS = st.sampled_from([0.0, 1.0, np.nextafter(1.0, 2), 2.0, 3.0, 5.0, 8.0, 1e300, np.inf])


@st.composite
def tiny_problems(draw, outliers=0, delays=DELAYS, terminals=5):
    n, m = draw(st.integers(0, terminals)), draw(st.integers(1, 3))
    return ea.Problem(
        draw(arrays(float, (n, m), elements=delays, fill=st.nothing())),
        draw(arrays(float, (m, m), elements=delays, fill=st.nothing())),
        draw(st.lists(st.sampled_from([2, 1, 3, 0, np.inf]), min_size=m, max_size=m)),
        database_sites=draw(st.none() | st.sets(st.integers(0, m - 1), min_size=1)),
        outliers=draw(st.integers(0, outliers)),
    )


def awkward(seed, terminals=(0, 1, 2, 9, 40, 150), servers=(1, 2, 3, 5, 7, 8, 9, 15, 16, 17)):
    """Ties, zeros, forbidden pairs, an asymmetric backbone, and often no slot to spare."""
    rng = np.random.default_rng(seed)
    n, m = rng.choice(terminals), rng.choice(servers)
    levels = rng.choice([3, 12, 100_000])
    access, backbone = (rng.integers(0, levels, (rows, m)).astype(float) for rows in (n, m))
    backbone //= rng.choice([1, 1, 4])
    access[rng.random((n, m)) < rng.choice([0, 0.1, 0.5])] = np.inf
    backbone[rng.random((m, m)) < rng.choice([0, 0, 0.15])] = np.inf
    if rng.random() < 0.7:
        np.fill_diagonal(backbone, 0)
    capacity = rng.multinomial(n * rng.choice([10, 10, 12, 40]) // 10, rng.dirichlet(np.ones(m)))
    sites = rng.permutation(m)[: rng.integers(1, m + 1)] if rng.random() < 0.3 else None
    return ea.Problem(access, backbone, capacity, database_sites=sites)


def regional(seed, terminals, servers):
    """Regions that each reach few servers, with just enough slots or a few too few."""
    rng = np.random.default_rng(seed)
    problem = awkward(seed, terminals, servers)
    n, m = problem.terminal_delay.shape
    region = rng.integers(0, rng.integers(1, 5), n)
    if rng.random() < 0.5:
        region.sort()
    reach = (rng.random((4, m)) < 0.3) | (np.arange(m) == rng.integers(0, m, (4, 1)))
    access = np.where(reach[region], rng.integers(1, rng.choice([2, 9, 10**5]), (n, m)), np.inf)
    home = np.where(reach[region], rng.random((n, m)) ** rng.integers(1, 9, m), -1).argmax(axis=1)
    strays = rng.choice(n, rng.choice([0, 0, 1, n // 8]), replace=False)
    home[strays] = rng.integers(0, m)
    capacity = np.bincount(home, minlength=m) + rng.choice([0, n]) * (rng.random(m) < 0.3)
    return with_delays(problem, access).replace(capacity=capacity)


def scattered(seed, terminals, servers):
    """Towns on the globe, from coordinates, on a backbone that may fall into islands."""
    rng = np.random.default_rng(seed)
    n, m = rng.choice(terminals), rng.choice(servers)
    towns = rng.uniform(-80, 80, (4, 2))
    sites = (towns[rng.integers(0, 4, k)] + rng.normal(0, 1, (k, 2)).round(1) for k in (n, m))
    return ea.Problem.from_coordinates(
        *(ea.Sites(lat=lat, lon=lon) for lat, lon in (places.T for places in sites)),
        rng.multinomial(n * rng.choice([10, 11, 30]) // 10, np.full(m, 1 / m)),
        links=rng.integers(0, m, (2 * m, 2)).tolist() if rng.random() < 0.5 else None,
    )


def with_demand(seed, terminals=(1, 4, 9, 30, 70), servers=(1, 2, 3, 5, 9)):
    """Few devices or many, often none, and often with no slot to spare."""
    rng = np.random.default_rng([seed, 3])
    problem = rng.choice([awkward, awkward, regional])(seed, terminals, servers)
    n, m = problem.terminal_delay.shape
    demand = rng.integers(rng.choice([0, 0, 1]), rng.choice([2, 4, 9]), n)
    demand[rng.integers(n)] = rng.choice([0, 1, 40])
    shares = (problem.capacity + 0.1) / (problem.capacity.sum() + 0.1 * m)
    capacity = rng.multinomial(demand.sum() * rng.choice([10, 10, 12, 40]) // 10, shares)
    return problem.replace(capacity=capacity, demand=demand, outliers=rng.choice([0, 0, 1, 7]))


def _sparse(access):
    pairs = np.nonzero(access < np.inf)
    return sparse.coo_array((access[pairs], pairs), access.shape)


# Each kind of delays but coordinates, from an array that float32 holds exactly.
KINDS = {
    "rows": np.ascontiguousarray,
    "fortran": lambda access: np.asfortranarray(access, np.float32),
    "masked": lambda access: np.ma.array(
        np.nan_to_num(access, posinf=0), int, mask=access == np.inf
    ),
    "columns": lambda access: pd.DataFrame(access).astype({0: np.float32}),
    "sparse": _sparse,
    "dask": lambda access: da.from_array(access, (len(access) // 3 + 1, -1)),
}


@contextmanager
def shrunk(seed):
    """Inside, a few rows take the paths of millions. Each size is at most the one given here."""
    rng = np.random.default_rng(seed)
    most = {
        "delays_per_thread": 200,
        "sample_rows": 4,
        "sample_rows_per_server": 1,
        "scout_rows": 3,
        "too_few_to_group": 30,
        "always_group_up_to": 6,
        "probe_rows": 3,
        "large_cut": 6,
        "rows_for_band": 8,
        "stranded_read": 4,
        "few_stranded": 3,
        "long_stride_from": 40,
        "bounding_rows_per_server": 3,
        "route_moves": 2,
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, size in most.items():
            patch.setattr(_core.sizes, name, rng.integers(size) + 1)
        patch.setattr(_core.sizes, "usual_stride", rng.integers(2, 6))
        patch.setattr(_core.sizes, "least_stride", rng.choice([2, 2, 2, 1000]))
        patch.setattr(bands, "_ALWAYS", 1)
        yield


def geographic(seed, n, m, load=0.9, order="random"):
    """Arrays for terminals that cluster in the plane, listed in an order of one's choice."""
    rng = np.random.default_rng(seed)
    servers, points = rng.random((m, 2)), rng.random((n, 2)) ** rng.choice([1, 3])
    if order == "sorted":
        points = points[np.argsort(points[:, 0])]
    elif order == "periodic":
        points[::32] = 1 - points[::32] / 10
    access = np.linalg.norm(points[:, None] - servers, axis=2)
    backbone = np.linalg.norm(servers[:, None] - servers, axis=2) * rng.choice([0.3, 1.1])
    if order == "rounded":
        access, backbone = np.ceil(access * 200), np.ceil(backbone * 200)
    return access, backbone, -int(-n / load // m)


def with_delays(problem, delays):
    """The same problem, with the same delays in another form."""
    options = {"database_sites": problem.database_sites, "outliers": problem.outliers}
    options |= {key: getattr(problem, key) for key in ("max_servers", "keep_servers", "databases")}
    return ea.Problem(
        delays, problem.server_delay, problem.capacity, demand=model_of(problem).demand, **options
    )


def with_choice(seed):
    """A small problem with some of `max_servers`, `keep_servers` and `databases`."""
    rng = np.random.default_rng([seed, 5])
    n, m = rng.choice([0, 1, 5, 12, 30], p=[0.02, 0.08, 0.3, 0.3, 0.3]), rng.integers(1, 8)
    top = rng.choice([3, 20, 10**6])
    access, backbone = rng.integers(0, top, (n, m)) * 1.0, rng.integers(0, top, (m, m)) * 1.0
    if rng.random() < 0.5:
        points = rng.random((n + m, 1, 2))
        access, backbone = np.split(np.ceil(top * np.hypot(*(points - points[n:, 0]).T).T), [n])
    for delays in access, backbone:
        delays[rng.random(delays.shape) < rng.choice([0, 0, 0.3])] = np.inf
    demand = rng.integers(0, 5, n) if rng.random() < 0.4 else None
    devices, most = n if demand is None else demand.sum(), rng.integers(1, m + 2)
    capacity = np.ceil(
        rng.choice([1, 1.2, 2, 99]) * devices / min(most, m) * rng.uniform(0.8, 1.4, m)
    )
    databases = rng.choice([0, 1, 2, 3])
    return ea.Problem(
        access,
        backbone if databases else None,
        capacity * (rng.random(m) < 0.93),
        database_sites=rng.permutation(m)[: rng.integers(m) + 1].tolist()
        if databases and rng.random() < 0.3
        else None,
        outliers=rng.choice([0, 0, 1, 4]),
        demand=demand,
        max_servers=None if databases > 1 and rng.random() < 0.2 else most,
        keep_servers=rng.permutation(m)[: rng.integers(min(most, 2) + 1)].tolist(),
        databases=max(databases, 1),
    )


@contextmanager
def on_any_path(seed):
    """As `shrunk`. Odd seeds also go without swaps, so the integer program finds every pick."""
    with pytest.MonkeyPatch.context() as patch, shrunk(seed):
        for name in ("_FEW_STEPS", "_MANY_STEPS", "_STEPS_PER_ITERATION") if seed % 2 else ():
            patch.setattr(trial, name, 0)
        patch.setattr(coverage, "_EFFORT", [0, 10**9][seed // 2 % 2])
        patch.setattr(pick, "_VALUES_AT_ONCE", 1 + seed % 5)
        yield


def each_on_any_path(seeds):
    for seed in seeds:
        with on_any_path(seed):
            yield seed


def mainland_and_island(seed=0, **options):
    """A strip of 60 towns of 100 devices and 8 candidates, and an island with 2 and 1."""
    rng = np.random.default_rng(seed)

    def sites(count, noun, far):
        lat, lon = rng.uniform(50, 51, count), np.linspace(6, 20, count)
        return ea.Sites(
            lat=[*lat, *(38 + 0.1 * k for k in range(len(far)))],
            lon=[*lon, *[-28] * len(far)],
            names=[*(f"{noun} {k}" for k in range(count)), *far],
        )

    towns, candidates = sites(60, "Town", ["Port", "Cove"]), sites(8, "Site", ["Isle"])
    demand = [100] * 60 + [30, 20]
    return ea.Problem.from_coordinates(towns, candidates, np.inf, demand=demand, **options)
