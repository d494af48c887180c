"""Colours. Whatever they mark also has a shape of its own, for the colour-blind and for paper."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import to_rgba_array

from edgealloc._base.types import Floats
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of

BOTTLENECK = "#d00000"
DATABASE = "gold"
FULL, WITH_ROOM, CAPACITY = "#0b4f86", "#7db8e0", "0.88"
SEA, LAND, COAST, BORDER = "#e8f0f6", "#fdfcf8", "#9fb1bf", "#b9b2a8"

# From the schemes of Okabe and Ito and of Tol, without the reds, yellows and greys used above.
_SHADES = to_rgba_array(
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#332288", "#8a6d1d"]
)


def colours(allocation: Allocation) -> Floats:
    """A colour for each server: white for an idle one.

    Few colours can be told apart, so each server takes the one whose nearest use is farthest away.
    """
    table, used = np.ones((len(allocation.load), 4)), allocation.application_servers
    geography = model_of(allocation.problem).delays
    if not isinstance(geography, Coordinates):
        table[used] = _SHADES[0]
        return table
    between = Coordinates(geography.servers, geography.servers, geography.km_per_ms)
    nearest_use = np.full((len(_SHADES), len(table)), np.inf)
    for server, distances in zip(used, between.rows(used), strict=True):
        shade = nearest_use[:, server].argmax()
        table[server] = _SHADES[shade]
        np.minimum(nearest_use[shade], distances, out=nearest_use[shade])
    return table
