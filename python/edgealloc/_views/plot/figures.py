"""Arranging the panels into a figure."""

from __future__ import annotations

from typing import IO, Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from edgealloc._base.wording import amount, listing
from edgealloc._model.allocation import Allocation, lower_bound_of
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of
from edgealloc._views.plot.charts import Curve, draw_curve, draw_delays
from edgealloc._views.plot.lettering import Lettering, literal
from edgealloc._views.plot.loads import draw_loads
from edgealloc._views.plot.map import draw_map
from edgealloc._views.plot.sheet import Sheet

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
        draw_curve(result, axes)
    else:
        _draw_first(result, _sheet(result), Lettering(model_of(result.problem).servers), axes)
    return axes


def draw(result: Allocation | Curve, figure: Figure) -> Axes:
    """Fill an empty figure, and return its first panel."""
    figure.set_layout_engine("constrained")
    with rc_context(_STYLE):
        if isinstance(result, Curve):
            figure.set_size_inches(7, 4.5)
            return draw_first(result, figure.add_subplot())
        sheet, names = _sheet(result), Lettering(model_of(result.problem).servers)
        first, *others = _panels(sheet, figure)
        _draw_first(result, sheet, names, first)
        if sheet is not None:
            draw_loads(result, names, others[0])
        draw_delays(result, others[-1])
        figure.suptitle(_title(result, names), family=names.families)
    return first


def save(result: Allocation | Curve, file: IO[bytes], suffix: str) -> None:
    figure = Figure()
    draw(result, figure)
    figure.savefig(file, format=suffix.lstrip("."), dpi=120)


def _sheet(allocation: Allocation) -> Sheet | None:
    delays = model_of(allocation.problem).delays
    return Sheet(allocation, delays) if isinstance(delays, Coordinates) else None


def _draw_first(allocation: Allocation, sheet: Sheet | None, names: Lettering, axes: Axes) -> None:
    if sheet is None:
        draw_loads(allocation, names, axes)
    else:
        draw_map(sheet, names, axes)


def _panels(sheet: Sheet | None, figure: Figure) -> list[Axes]:
    """The axes of the map, if there is one, of the loads and of the delays."""
    if sheet is None:
        figure.set_size_inches(11, 4.8)
        return [figure.add_subplot(1, 2, k) for k in (1, 2)]
    if sheet.box.east - sheet.box.west > _WIDE:
        figure.set_size_inches(12, 9.6)
        grid = figure.add_gridspec(2, 2, height_ratios=[2, 1])
        places = [grid[0, :], grid[1, 0], grid[1, 1]]
    else:
        figure.set_size_inches(12.5, 7.2)
        grid = figure.add_gridspec(2, 2, width_ratios=[2.7, 1], height_ratios=[1.4, 1])
        places = [grid[:, 0], grid[0, 1], grid[1, 1]]
    return [figure.add_subplot(place) for place in places]


def _title(allocation: Allocation, names: Lettering) -> str:
    problem, sites = allocation.problem, allocation.databases.tolist()
    title = f"Delay {literal(amount(allocation.delay, model_of(problem).unit))}"
    title += " (not proven)" * (lower_bound_of(allocation) is not None)
    title += f" for {model_of(problem).describe_terminals()}"
    if not model_of(problem).has_database:
        return title
    where = listing(names[i] for i in sites[:_MOST_SITES])
    if len(sites) > _MOST_SITES or (len(sites) > 1 and len(title + where) > _TITLE_WIDTH):
        return f"{title}, with {len(sites):,} databases"
    return f"{title}, with the database{'s' * (len(sites) > 1)} on {where}"
