"""Names beside the points of a map, none on top of another."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from edgealloc._base.types import Floats

# The sides of its point on which a name may stand, the best first.
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_BESIDE, _APART = 2, 16  # gaps in points; across the wider one, a line leads to the name
_ZORDER = 7


class Label(NamedTuple):
    text: str
    families: list[str]  # of fonts
    point: Floats
    clearance: float  # the radius of its marker, in points
    is_vital: bool  # it may then hide a marker, if there is no other place


class Labels(Artist):
    """Places names whenever the map is drawn, since only then are its size and zoom known.

    Earlier names choose first. One that finds no room is left out.
    """

    def __init__(
        self,
        axes: Axes,
        labels: Iterable[Label],
        markers: Floats,
        radius: float,
        insets: Sequence[Artist],
    ) -> None:
        super().__init__()
        self.set(zorder=_ZORDER - 0.1, in_layout=False)  # so just before the names are drawn
        self._map, self._markers, self._radius, self._insets = axes, markers, radius, insets
        self._names = [(label, _annotation(label, axes)) for label in labels]

    def draw(self, renderer: RendererBase) -> None:
        to_pixels = self._map.transData.transform
        point = self._map.figure.dpi / 72  # in pixels
        markers = to_pixels(self._markers)
        taken = [inset.get_window_extent(renderer) for inset in self._insets]
        taken += [
            _around(to_pixels(label.point), 0.7 * label.clearance * point)
            for label, _ in self._names
            if label.is_vital
        ]
        for label, name in self._names:
            name.set_visible(True)
            half = np.divide(Text.get_window_extent(name, renderer).size, 2)
            anchor = to_pixels(label.point)
            best, fewest_hidden = None, math.inf if label.is_vital else 1
            for gap, side in product((_BESIDE, _APART), _SIDES):
                offset = side * (half + (label.clearance + gap) * point / np.hypot(*side))
                hidden = (abs(markers - anchor - offset) < half + self._radius * point).all(axis=1)
                box = _around(anchor + offset, half + point)
                if hidden.sum() < fewest_hidden and self._is_free(box, taken):
                    best, fewest_hidden = (gap, offset), hidden.sum()
            name.set_visible(best is not None)
            if best is not None:
                gap, offset = best
                name.xyann = tuple(offset / point)
                if name.arrow_patch is not None:
                    name.arrow_patch.set_visible(gap == _APART)
                taken.append(_around(anchor + offset, half))

    def _is_free(self, box: Bbox, taken: list[Bbox]) -> bool:
        is_inside = all(self._map.bbox.contains(x, y) for x, y in box.get_points())
        return is_inside and not box.count_overlaps(taken)


def _annotation(label: Label, axes: Axes) -> Annotation:
    return axes.annotate(
        label.text,
        (label.point[0], label.point[1]),
        (0, 0),
        textcoords="offset points",
        arrowprops={"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": label.clearance},
        ha="center",
        va="center",
        family=label.families,
        fontsize=9 if label.is_vital else 8,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
        zorder=_ZORDER,
        in_layout=False,
    )


def _around(middle: Floats, half: Floats | float) -> Bbox:
    return Bbox(np.array([middle - half, middle + half]))
