"""Published data, from the folder that EDGEALLOC_DATA names."""

from __future__ import annotations

import csv
import os
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

import edgealloc as ea
from families import Array
from page import UnavailableError


def graph(name: str) -> tuple[Array, int]:
    """The delays between all nodes of an OR-Library graph, and how many servers to choose."""
    numbers = np.array(_text(f"p-center/{name}.txt").split(), int)
    lengths = np.zeros((numbers[0], numbers[0]))
    for a, b, length in numbers[3:].reshape(-1, 3):  # of a repeated edge, the last counts
        lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
    return np.asarray(shortest_path(lengths)), int(numbers[2])


def towns(country: str, most: int | None = None) -> tuple[ea.Sites, Array]:
    """A country's towns from GeoNames, largest first, and their people."""
    rows = list(csv.DictReader(_text(f"places/{country}.csv").splitlines()))[:most]
    lat, lon, people = (
        np.array([float(row[key]) for row in rows]) for key in ("lat", "lon", "population")
    )
    return ea.Sites(lat=lat, lon=lon), people.astype(np.int64)


def _text(name: str) -> str:
    folder = os.environ.get("EDGEALLOC_DATA")
    if not folder or not Path(folder, name).exists():
        raise UnavailableError(f"`EDGEALLOC_DATA` names no folder with `{name}`")
    return Path(folder, name).read_text(encoding="utf-8")
