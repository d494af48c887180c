"""Pictures of results."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._model.allocation import Allocation
from edgealloc._views.curves import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(allocation: Allocation | Curve, ax: Axes | None = None) -> Axes:
    """Draw an allocation, or any of the planning curves. Needs the extra ``plot``.

    An allocation gets a map, if its problem has coordinates, beside the servers' loads and the
    spread of the terminals' delays. The map's data are degrees, with longitudes running on past
    180 across the date line. Those of the charts are in the problem's own unit.

    Parameters
    ----------
    allocation : Allocation or curve
    ax : matplotlib.axes.Axes, optional
        Where to draw the first panel alone. By default all go into a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel: the map, else the loads. Its ``figure`` has the others.

    Examples
    --------
    >>> import edgealloc as ea
    >>> axes = ea.plot(ea.solve(ea.networks.kanto(), refine="mean"))
    >>> len(axes.figure.axes)
    3
    """
    if not isinstance(allocation, Allocation | Curve):
        raise InputError(f"plot draws an Allocation or a curve, not {type(allocation).__name__}")
    with needs_extra("plot", "plotting"):
        from edgealloc._views.plot import figures
    if ax is not None:
        return figures.draw_first(allocation, ax)
    from matplotlib import pyplot

    return figures.draw(allocation, pyplot.figure())
