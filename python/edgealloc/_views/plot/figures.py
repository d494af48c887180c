"""Arranging the panels into a figure."""

from __future__ import annotations

from typing import IO, Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from edgealloc._base.wording import listing
from edgealloc._model.allocation import Allocation
from edgealloc._views.curves import Curve, scene_of_curve
from edgealloc._views.places import Places, places_of
from edgealloc._views.plot.charts import draw_curve, draw_delays
from edgealloc._views.plot.lettering import Lettering, literal
from edgealloc._views.plot.loads import draw_loads
from edgealloc._views.plot.map import draw_map
from edgealloc._views.scene import Scene

_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.labelsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}
_MOST_SITES, _TITLE_WIDTH = 3, 95  # beyond either, the title counts the databases
_WIDE = 200  # degrees of longitude, from which the map goes above the charts and not beside them


def draw_first(result: Allocation | Curve, axes: Axes) -> Axes:
    """Draw the first panel alone, in the style that the axes have."""
    if isinstance(result, Curve):
        draw_curve(scene_of_curve(result), axes)
        return axes
    scene = Scene(result)
    if (places := places_of(scene)) is None:
        draw_loads(scene, Lettering(scene.model.servers), axes)
    else:
        draw_map(places, Lettering(scene.model.servers), axes)
    return axes


def draw(result: Allocation | Curve, figure: Figure) -> Axes:
    """Fill an empty figure, and return its first panel."""
    figure.set_layout_engine("constrained")
    with rc_context(_STYLE):
        if isinstance(result, Curve):
            figure.set_size_inches(7, 4.5)
            return draw_first(result, figure.add_subplot())
        scene = Scene(result)
        places, names = places_of(scene), Lettering(scene.model.servers)
        panels = _panels(places, figure)
        if places is not None:
            draw_map(places, names, panels[0])
        draw_loads(scene, names, panels[-2])
        draw_delays(scene, panels[-1])
        figure.suptitle(_title(scene, names), family=names.families)
    return panels[0]


def save(result: Allocation | Curve, file: IO[bytes], suffix: str) -> None:
    figure = Figure()
    draw(result, figure)
    figure.savefig(file, format=suffix.lstrip("."), dpi=120)


def _panels(places: Places | None, figure: Figure) -> list[Axes]:
    """The axes of the map, if there is one, of the loads and of the delays."""
    if places is None:
        figure.set_size_inches(11, 4.8)
        return [figure.add_subplot(1, 2, k) for k in (1, 2)]
    if places.box.east - places.box.west > _WIDE:
        figure.set_size_inches(12, 9.6)
        grid = figure.add_gridspec(2, 2, height_ratios=[2, 1])
        cells = [grid[0, :], grid[1, 0], grid[1, 1]]
    else:
        figure.set_size_inches(12.5, 7.2)
        grid = figure.add_gridspec(2, 2, width_ratios=[2.7, 1], height_ratios=[1.4, 1])
        cells = [grid[:, 0], grid[0, 1], grid[1, 1]]
    return [figure.add_subplot(cell) for cell in cells]


def _title(scene: Scene, names: Lettering) -> str:
    doubt = "" if scene.lower_bound is None else " (not proven)"
    delay = literal(scene.scale(scene.delay))
    title, sites = f"Delay {delay}{doubt} for {scene.model.describe_terminals()}", scene.databases
    if scene.model.survive:
        title += ", through any one loss"
    if not sites:
        return title
    where = listing(names[i] for i in sites[:_MOST_SITES])
    if len(sites) == 1:
        return f"{title}, with the database on {where}"
    if len(sites) > _MOST_SITES or len(title + where) > _TITLE_WIDTH:
        return f"{title}, with {len(sites):,} databases"
    return f"{title}, with the databases on {where}"
