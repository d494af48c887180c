"""Arranging the panels into a figure."""

from __future__ import annotations

from typing import IO, Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from edgealloc._base.wording import amount
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._planning.capacity import CapacityCurve
from edgealloc._views.plot import charts
from edgealloc._views.plot.map import draw_map

_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def draw_first(result: Allocation | CapacityCurve, axes: Axes) -> Axes:
    with rc_context(_STYLE):
        if isinstance(result, CapacityCurve):
            charts.draw_curve(result, axes)
        elif isinstance(result.problem._delays, Coordinates):
            draw_map(result, result.problem._delays, axes)
        else:
            charts.draw_loads(result, axes)
    return axes


def draw(result: Allocation | CapacityCurve, figure: Figure) -> Axes:
    """Fill an empty figure, and return its first panel."""
    figure.set_layout_engine("constrained")
    with rc_context(_STYLE):
        if isinstance(result, CapacityCurve):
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
        site = charts.short(problem._servers.describe(result.database), 60)
        figure.suptitle(
            f"Delay {charts.literal(amount(result.delay, problem._unit))} for "
            f"{problem._describe_terminals()}"
            + f", with the database on {site}"
            * problem._has_database
        )
    return first


def save(result: Allocation | CapacityCurve, file: IO[bytes], suffix: str) -> None:
    figure = Figure()
    draw(result, figure)
    figure.savefig(file, format=suffix.lstrip("."), dpi=120)
