"""What a map has before there is a network on it: land, degrees and a scale."""

from __future__ import annotations

import math
from functools import partial

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from matplotlib.offsetbox import AnchoredOffsetbox, AnchoredText
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from edgealloc._base.types import Floats
from edgealloc._views.extent import KM_PER_DEGREE, Extent
from edgealloc._views.outlines import CREDIT, outlines
from edgealloc._views.plot import palette

_ONE_SCALE = 1.1  # the most that the scale may vary for a bar to hold for the whole map
_BAR_WIDTH, _BAR_HEIGHT = 0.26, 0.12  # the corner that it may take, as shares of the map


def fitted(box: Extent, axes: Axes) -> Extent:
    """The box, grown to the shape of the axes as far as the earth has room."""
    room = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    shape = room.width / room.height * box.stretch
    width, height = box.east - box.west, box.north - box.south
    return box.grown(max(height * shape - width, 0) / 2, max(width / shape - height, 0) / 2)


def draw_backdrop(box: Extent, marks: Floats, axes: Axes) -> list[AnchoredOffsetbox]:
    """Set the axes to show the box, and return the insets, which names should keep clear of.

    The scale bar keeps clear of the `marks`, which are rows of (longitude, latitude), if it can.
    """
    axes.set(xlim=(box.west, box.east), ylim=(box.south, box.north), aspect=box.stretch)
    for axis, sides in (axes.xaxis, "EW"), (axes.yaxis, "NS"):
        is_wide = box.east - box.west > 120
        axis.set_major_locator(MaxNLocator(7, steps=[1, 3, 6, 10] if is_wide else [1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, sides=sides)))
    axes.tick_params(labelsize=8, colors="0.35")
    for spine in axes.spines.values():
        spine.set(visible=True, color="0.6")

    insets: list[AnchoredOffsetbox] = [_scale_bar(box, _free_corner(box, marks), axes)]
    land, coasts, borders = outlines(*box)
    if land:
        axes.set_facecolor(palette.SEA)
        rings = Path.make_compound_path(*(Path(ring, closed=True) for ring in land))
        axes.add_artist(PathPatch(rings, facecolor=palette.LAND, lw=0, zorder=0))
        for lines, colour in (coasts, palette.COAST), (borders, palette.BORDER):
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, zorder=0.5))
        style = {"size": 6, "color": "0.4"}
        insets.append(AnchoredText(CREDIT, "lower right", prop=style, pad=0.2, borderpad=0.3))
    for inset in insets:
        inset.patch.set(alpha=0.75, linewidth=0)
        inset.set(zorder=8, in_layout=False)
        axes.add_artist(inset)
    return insets


def _free_corner(box: Extent, marks: Floats) -> str:
    across, up = ((marks - (box.west, box.south)) / (box.east - box.west, box.north - box.south)).T
    left, right = across < _BAR_WIDTH, across > 1 - _BAR_WIDTH
    low, high = up < _BAR_HEIGHT, up > 1 - _BAR_HEIGHT
    hidden = {"lower left": low & left, "upper left": high & left, "upper right": high & right}
    return min(hidden, key=lambda corner: int(hidden[corner].sum()))


def _scale_bar(box: Extent, corner: str, axes: Axes) -> AnchoredOffsetbox:
    """A round length, at most a fifth of the way from west to east."""
    latitude, where = (box.south + box.north) / 2, ""
    if _scale_varies(box):
        latitude = 0 if box.south < 0 < box.north else math.trunc(latitude)
        where = f" at {_degrees(latitude, sides='NS') if latitude else 'the equator'}"
    km_per_degree = KM_PER_DEGREE * math.cos(math.radians(latitude))
    most = km_per_degree * (box.east - box.west) / 5
    power = 10.0 ** math.floor(math.log10(most))
    km = power * max((step for step in (2, 5) if step * power <= most), default=1)
    label = f"{km:,g} km" if km >= 1 else f"{1000 * km:g} m"
    bar: AnchoredOffsetbox = AnchoredSizeBar(
        axes.get_xaxis_transform(),
        km / km_per_degree,
        label + where,
        corner,
        pad=0.4,
        borderpad=0.5,
        sep=3,
        size_vertical=0.004,
        label_top=True,
        fontproperties=FontProperties(size=8),
    )
    return bar


def _scale_varies(box: Extent) -> bool:
    nearest, farthest = max(box.south, -box.north, 0), max(-box.south, box.north)
    return math.cos(math.radians(nearest)) > _ONE_SCALE * math.cos(math.radians(farthest))


def _degrees(value: float, _position: int | None = None, *, sides: str) -> str:
    """As in "170°W"; `sides` has the letters for above and below zero."""
    value = round((float(value) + 180) % 360 - 180, 6)
    side = sides[0] if value > 0 else sides[1]
    return f"{abs(value):.9g}°{side if value % 180 else ''}"
