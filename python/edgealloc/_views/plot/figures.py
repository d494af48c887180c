"""Arranging the panels into a figure."""

from __future__ import annotations

from typing import IO, Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from edgealloc._base.wording import amount
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.summary import database_on
from edgealloc._views.plot import charts
from edgealloc._views.plot.charts import Curve
from edgealloc._views.plot.map import draw_map

_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def draw_first(result: Allocation | Curve, axes: Axes) -> Axes:
    with rc_context(_STYLE):
        if isinstance(result, Curve):
            charts.draw_curve(result, axes)
        elif isinstance(result.problem._delays, Coordinates):
            draw_map(result, result.problem._delays, axes)
        else:
            charts.draw_loads(result, axes)
    return axes


def draw(result: Allocation | Curve, figure: Figure) -> Axes:
    """Fill an empty figure, and return its first panel."""
    figure.set_layout_engine("constrained")
    with rc_context(_STYLE):
        if isinstance(result, Curve):
            figure.set_size_inches(7, 4.5)
            return draw_first(result, figure.add_subplot())
        problem = result.problem
        if isinstance(problem._delays, Coordinates):
            figure.set_size_inches(12, 7.2)
            grid = figure.add_gridspec(2, 2, width_ratios=[2.2, 1])
            first = draw_first(result, figure.add_subplot(grid[:, 0]))
            charts.draw_loads(result, figure.add_subplot(grid[0, 1]))
        else:
            figure.set_size_inches(11, 4.8)
            grid = figure.add_gridspec(1, 2)
            first = draw_first(result, figure.add_subplot(grid[0, 0]))
        charts.draw_delays(result, figure.add_subplot(grid[-1, 1]))
        figure.suptitle(_title(result))
    return first


def _title(allocation: Allocation) -> str:
    problem = allocation.problem
    title = f"Delay {charts.literal(amount(allocation.delay, problem._unit))}"
    title += " (not proven)" * (allocation._lower_bound is not None)
    title += f" for {problem._describe_terminals()}"
    return title + f", with the {charts.short(database_on(allocation), 72)}" * problem._has_database


def save(result: Allocation | Curve, file: IO[bytes], suffix: str) -> None:
    figure = Figure()
    draw(result, figure)
    figure.savefig(file, format=suffix.lstrip("."), dpi=120)
