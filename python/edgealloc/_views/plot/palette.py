"""Colours. Whatever they mark also has a shape of its own, for the colour-blind and for paper."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import to_rgba_array

from edgealloc._base.types import Floats
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._views.places import server_colours
from edgealloc._views.scene import Scene

BOTTLENECK = "#d00000"
DATABASE = "gold"
FULL, WITH_ROOM, CAPACITY = "#0b4f86", "#7db8e0", "0.88"
RESERVE = "0.35"
SEA, LAND, COAST, BORDER = "#e8f0f6", "#fdfcf8", "#9fb1bf", "#b9b2a8"

# From the schemes of Okabe and Ito and of Tol, without the reds, yellows and greys used above.
_SHADES = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#332288", "#8a6d1d"


def colours(scene: Scene) -> Floats:
    """A row of red, green, blue and alpha for each server."""
    geography = scene.model.delays
    if not isinstance(geography, Coordinates):
        return to_rgba_array(np.where(scene.is_used, _SHADES[0], "white").tolist())
    between = Coordinates(geography.servers, geography.servers, geography.km_per_ms)
    distances = between.rows(np.flatnonzero(scene.is_used))
    return to_rgba_array(server_colours(scene, _SHADES, distances).tolist())
