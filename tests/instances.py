"""Seeded instances and Hypothesis strategies."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import edgealloc as ea

DELAYS = st.sampled_from([0.0, 1.0, np.nextafter(1.0, 2), 2.0, 3.0, 5.0, 8.0, 1e300, np.inf])


@st.composite
def tiny_problems(draw, outliers=0, delays=DELAYS):
    n, m = draw(st.integers(0, 5)), draw(st.integers(1, 3))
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
    return ea.Problem(delays, problem.server_delay, problem.capacity, **options)
