"""The two networks of the paper, with terminals spread at random.

The coordinates and areas are those of the instances that the paper's authors published, and the
links are inferred from their distance tables.
"""

from __future__ import annotations

import numpy as np

from edgealloc._base import numbers as _numbers
from edgealloc._model import arguments as _arguments
from edgealloc._model.delays import base as _delays
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites

__all__ = ["cost239", "kanto"]

# Each server's latitude, longitude, and links to servers further down.
_Network = dict[str, tuple[float, float, str]]

# The usual COST 239 also links Amsterdam to Berlin; the paper's does not.
_COST239: _Network = {
    "Copenhagen": (55.676, 12.5683, "London Amsterdam Prague Berlin"),
    "London": (51.5073, -0.1277, "Amsterdam Paris Brussels"),
    "Amsterdam": (52.3702, 4.8951, "Luxembourg Brussels"),
    "Prague": (50.0755, 14.4378, "Luxembourg Berlin Zurich Vienna"),
    "Paris": (48.8566, 2.3522, "Luxembourg Berlin Brussels Zurich Milan"),
    "Luxembourg": (49.8152, 6.1295, "Brussels Zurich"),
    "Berlin": (52.52, 13.4049, "Vienna"),
    "Brussels": (50.8503, 4.3517, "Milan"),
    "Zurich": (47.3768, 8.5416, "Vienna Milan"),
    "Vienna": (48.2081, 16.3738, "Milan"),
    "Milan": (45.4654, 9.1859, ""),
}

_KANTO: _Network = {
    "Mito": (36.3659, 140.4714, "Utsunomiya Omiya Chiba"),
    "Utsunomiya": (36.5551, 139.8826, "Maebashi Omiya"),
    "Maebashi": (36.3895, 139.0634, "Omiya Hachioji"),
    "Omiya": (35.9086, 139.6248, "Chiba Tokyo"),
    "Chiba": (35.6074, 140.1065, "Tokyo"),
    "Tokyo": (35.6762, 139.6503, "Hachioji Yokohama"),
    "Hachioji": (35.6664, 139.316, "Yokohama"),
    "Yokohama": (35.4437, 139.638, ""),
}


def cost239(terminals: int = 1000, load: float = 0.7, seed: int = 0) -> Problem:
    """Return COST 239: 11 servers in European cities, with delays in milliseconds.

    Parameters
    ----------
    terminals : int
        How many terminals to spread evenly over 44 to 57 degrees north, 2 west to 19 east.
    load : float
        The share of all slots that the terminals fill, above 0 and up to 1: the paper's alpha.
    seed : int
        Seeds the terminals' positions.

    Examples
    --------
    >>> cost239(terminals=100, load=0.91).capacity.tolist()
    [10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10]
    """
    return _problem(_COST239, (44, 57), (-2, 19), terminals, load, seed)


def kanto(terminals: int = 1000, load: float = 0.7, seed: int = 0) -> Problem:
    """Return the Kanto region of the Japan Photonic Network: 8 servers around Tokyo.

    Parameters
    ----------
    terminals, load, seed
        As for `cost239`. Terminals lie in 35.2 to 36.8 degrees north, 138.8 to 140.8 east.
    """
    return _problem(_KANTO, (35.2, 36.8), (138.8, 140.8), terminals, load, seed)


def _problem(
    network: _Network,
    lat: tuple[float, float],
    lon: tuple[float, float],
    terminals: int,
    load: float,
    seed: int,
) -> Problem:
    n, m = _delays.checked_shape(
        (_numbers.whole_number(terminals, "terminals"), len(network)), "the network"
    )
    capacity = _arguments.capacity_for_load(load, n, m)
    rng = np.random.default_rng(_numbers.whole_number(seed, "seed"))
    north, east, _ = zip(*network.values(), strict=True)
    return Problem.from_coordinates(
        Sites(lat=rng.uniform(*lat, n), lon=rng.uniform(*lon, n)),
        Sites(lat=north, lon=east, names=list(network)),
        capacity,
        links=[(a, b) for a, (_, _, others) in network.items() for b in others.split()],
    )
