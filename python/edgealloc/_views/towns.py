"""What a map calls its terminals, and which of them are worth a name on it."""

from __future__ import annotations

import re

import numpy as np

from edgealloc._base.shortening import shortened
from edgealloc._views.scene import Scene

_ADDED_ID = re.compile(r" \(\S*\d\S*\)$")  # it tells namesakes apart, as their places do on a map


def terminal_in_short(scene: Scene, terminal: int) -> str:
    """For a sentence: "Adak", or "terminal 17"."""
    name = shortened(scene.model.terminals[terminal])
    return name if any(map(str.isalpha, name)) else f"terminal {name}"


def largest_towns(scene: Scene, most: int) -> dict[int, str]:
    """The terminals with the most devices and their short names, the largest first.

    There are none if all are of one size, or if most of the names are like "17" or "cam-042".
    """
    demand = scene.model.demand
    if demand is None or not len(demand) or demand.min() == demand.max():
        return {}
    largest = np.argsort(-demand, kind="stable")[:most]
    names = {
        terminal: " ".join(_ADDED_ID.sub("", scene.model.terminals[terminal]).split())
        for terminal in largest[demand[largest] > 0].tolist()
    }
    if 2 * sum(any(map(str.isdigit, name)) for name in names.values()) > len(names):
        return {}
    return {k: shortened(name) for k, name in names.items() if any(map(str.isalpha, name))}
