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
_BESIDE, _ASIDE, _APART = 2, 6, 16  # gaps in points; across the widest, a line leads to the name
_TOWNS_APART, _AREA_A_TOWN = 22, 3000  # in points, and in square points
_ZORDER = 7
_QUIET = "0.3"


class Label(NamedTuple):
    text: str
    families: list[str]  # of fonts
    point: Floats
    clearance: float  # the radius of its marker, in points
    is_vital: bool  # it may then hide a marker, if there is no other place
    is_town: bool = False  # quieter, and only a few are shown, well apart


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
        [self._dots] = axes.plot([], [], "o", c=_QUIET, ms=2, zorder=_ZORDER, in_layout=False)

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
        towns, dots, first_name = self._leading_towns(), [], len(taken)
        for k, (label, name) in enumerate(self._names):
            anchor = to_pixels(label.point)
            is_leading = k in towns and self._is_free(_around(anchor, point), taken[first_name:])
            name.set_visible(is_leading or not label.is_town)
            if not name.get_visible():
                continue
            half = np.divide(Text.get_window_extent(name, renderer).size, 2)
            best, fewest_hidden = None, math.inf if label.is_vital else 1
            for gap, side in product((_BESIDE, _ASIDE if label.is_town else _APART), _SIDES):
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
                if label.is_town:
                    dots.append(label.point)
        self._dots.set_data(*np.reshape(dots, (-1, 2)).T)

    def _leading_towns(self) -> set[int]:
        """Of the largest towns in view, those with no larger one nearby, as places in the list.

        A blank one is not named, but keeps its suburbs from standing for it.
        """
        frame, point = self._map.bbox, self._map.figure.dpi / 72
        in_view = [
            (k, anchor)
            for k, (label, _) in enumerate(self._names)
            if label.is_town
            and frame.contains(*(anchor := self._map.transData.transform(label.point)))
        ]
        largest = in_view[: int(frame.width * frame.height / point**2 / _AREA_A_TOWN)]
        return {
            k
            for rank, (k, anchor) in enumerate(largest)
            if self._names[k][0].text
            and all(math.dist(anchor, other) > _TOWNS_APART * point for _, other in largest[:rank])
        }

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
        fontsize=9 if label.is_vital else 7 if label.is_town else 8.5,
        color=_QUIET if label.is_town else "black",
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
        zorder=_ZORDER,
        in_layout=False,
    )


def _around(middle: Floats, half: Floats | float) -> Bbox:
    return Bbox(np.array([middle - half, middle + half]))
