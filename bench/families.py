"""Seeded instances, as (terminal_delay, server_delay, capacity).

In the roomy families a sum of capacities or one remote terminal decides the optimum. In the tight
ones a matching does. cpp/profile/families.cpp makes the same kinds for the profiling executable.

Two more are hard for the least mean. In cities, servers stand where the terminals crowd, and the
largest overflow into their neighbours. In ring, every database site reaches the optimum.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import circulant
from scipy.spatial.distance import cdist

import edgealloc as ea

Array: TypeAlias = NDArray[Any]
Instance: TypeAlias = tuple[Array, Array, Array]

ROOMY = ("uniform", "noisy", "random")
TIGHT = ("towns", "corner")


def make(family: str, n: int, m: int, load: float = 0.91, seed: int = 0) -> Instance:
    """An instance of a family, or of a network of the paper, which sets m itself."""
    if family in ea.networks.__all__:
        problem = getattr(ea.networks, family)(n, load, seed)
        return np.asarray(problem.terminal_delay), problem.server_delay, problem.capacity
    if family == "cities":
        terminals, servers = cities(n, m, seed)
        return cdist(terminals, servers), cdist(servers, servers), np.full(m, ceil(n / load / m))
    if family == "ring":
        access, _, capacity = make("uniform", n, m, load, seed)
        # Hops are so long that only the number of servers within reach decides the optimum.
        return access, circulant([min(k, m - k) for k in range(m)]) * 10 / m, capacity
    rng = np.random.default_rng(seed)
    servers = rng.random((m, 2))
    sizes = 0.1 + rng.random(m) if family == "towns" else np.ones(m)
    capacity = np.ceil(sizes * n / load / sizes.sum()).astype(np.int64)
    if family == "random":
        return rng.random((n, m)), 0.35 * rng.random((m, m)) * (1 - np.eye(m)), capacity
    access, backbone = cdist(positions(family, n, rng), servers), cdist(servers, servers)
    if family == "noisy":
        for delays in access, backbone:
            delays *= np.exp(0.3 * rng.standard_normal(delays.shape, np.float32))
    return access, (0.35 if family in TIGHT else 1.2) * backbone, capacity


def positions(family: str, n: int, rng: np.random.Generator) -> Array:
    """Terminals in the unit square."""
    if family != "towns":
        return rng.random((n, 2)) ** {"uniform": 1, "noisy": 1, "corner": 3}[family]
    # Zipf's law: the k-th town is a k-th of the largest, which has a quarter of all terminals.
    ends = np.cumsum(1 + n // (4 * np.arange(1, 100)))
    town = np.searchsorted(ends, np.arange(n), side="right")
    return np.asarray(rng.random((100, 2))[town] + 0.02 * rng.standard_normal((n, 2)))


def cities(n: int, m: int, seed: int = 0) -> tuple[Array, Array]:
    """Terminals in 4,000 towns of 25 regions, and a server in each of the m largest towns.

    Towns and regions both have sizes by Zipf's law. The regions' centres are in the unit square.
    """
    rng = np.random.default_rng(seed)
    regions, towns = _zipf(25), _zipf(4000)
    region = rng.choice(len(regions), len(towns), p=regions)
    centres = rng.normal(rng.random((len(regions), 2))[region], 0.06)
    town = rng.choice(len(towns), n, p=towns)
    return rng.normal(centres[town], 0.03 * np.sqrt(towns[town, None])), centres[:m]


def in_degrees(points: Array) -> dict[str, Array]:
    """The unit square, as one of about 700 km in Europe."""
    return {"lat": 47 + 6 * points[:, 0], "lon": 5 + 9 * points[:, 1]}


def _zipf(count: int) -> Array:
    """Shares that sum to 1, of which the k-th is a k-th of the first."""
    sizes = 1 / np.arange(1, count + 1)
    return np.asarray(sizes / sizes.sum())


def cliffs(n: int, square: int) -> Iterator[tuple[str, Instance]]:
    """Named inputs that could defeat a sample, a table of groups or a matching."""
    yield "exactly enough capacity", make("corner", n - n % 11, 11, load=1)
    access, backbone, capacity = make("corner", n, 11)
    yield "all delays equal", (np.ones_like(access), np.ones_like(backbone), capacity)
    across = access[:, 0] ** 2 - access[:, 1] ** 2
    yield "sorted by position", (access[np.argsort(across)], backbone, capacity)
    yield "sorted by delay", (access[np.argsort(access.min(axis=1))], backbone, capacity)
    far = access.copy()
    far[7 * n // 9] += 5
    yield "one far terminal", (far, backbone, capacity)
    yield "ring", make("ring", n // 10, 100, load=0.7)
    for family in "uniform", "corner", "random":
        yield f"{family}, capacity 1", make(family, square, square, load=1)
