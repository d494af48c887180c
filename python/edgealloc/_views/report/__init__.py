"""An allocation as one web page.

From its scene, `words`, `checks`, `tables`, `charts`, `curves` and `change` make what is read
without JavaScript, and `map` what Bokeh draws. `page` puts it all into the templates in assets/.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from types import UnionType

from edgealloc._base.allowance import Allowance
from edgealloc._base.atomic import check_writable
from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.problem import Problem
from edgealloc._planning.explain import Explanation
from edgealloc._planning.failover import Failover
from edgealloc._planning.failover import failover as lose_each_server
from edgealloc._planning.review import Review
from edgealloc._views.curves import Curve

SUFFIXES = ".html", ".htm"


def report(
    allocation: Allocation,
    path: str | os.PathLike[str],
    *,
    failover: Failover | bool | None = False,
    explanation: Explanation | bool | None = True,
    title: str | None = None,
    curves: Sequence[Curve] = (),
    before: Allocation | None = None,
) -> None:
    """Write a plan as one web page that needs no network. Needs the extra ``report``.

    Its first screen has the sites, the delays, what is proven, what happens if a site fails, and
    whatever else should make a planner hesitate. Below are the reasons, a map if the problem has
    coordinates, charts and tables. The file is written whole or not at all.

    Parameters
    ----------
    allocation : Allocation
    path : str or Path
        It ends in ``.html``.
    failover : result of `failover`, or bool, default False
        Adds the optimum after each loss, if everything may move. True computes it.
    explanation : result of `explain`, or bool, default True
        True computes it, if the allocation is proven optimal. False leaves it out.
    title : str, optional
        The heading of the page.
    curves : sequence of curves
        Results of `mean_curve`, `budget_curve`, `server_curve` or `capacity_curve`, to draw.
    before : Allocation, optional
        What was running before a `rebalance`. The page then compares the two.

    Examples
    --------
    >>> import edgealloc as ea
    >>> best = ea.solve(ea.networks.kanto(), refine="mean")
    >>> ea.report(best, "plan.html", failover=True, title="Kanto, next spring")
    """
    require_allocation(allocation)
    _require("path", path, str | os.PathLike, "a str or a Path")
    _require("title", title, str | None, "a str")
    _require("failover", failover, Failover | bool | None, "a result of failover, True or False")
    _require(
        "explanation", explanation, Explanation | bool | None, "a result of explain, True or False"
    )
    _require("before", before, Allocation | None, "an Allocation")
    curves = [curves] if isinstance(curves, Curve) else curves
    _require("curves", curves, list | tuple, "a list of curves")
    for curve in curves:
        _require("each of curves", curve, Curve, "a result of a function such as mean_curve")
        if not _have_same_servers(curve.problem, allocation.problem):
            raise InputError("one of curves is that of another problem: its servers differ")
    if isinstance(failover, Failover):
        _require_same_plan(allocation, failover)
    check_writable(path := Path(path).expanduser(), SUFFIXES, str(path))
    with needs_extra("report", "a report"):
        from edgealloc._views.report.change import before_of
        from edgealloc._views.report.page import write_page

    review = Review(allocation, Allowance())
    write_page(
        review,
        path,
        why=review.explanation if explanation is True else explanation or None,
        losses=lose_each_server(allocation) if failover is True else failover or None,
        curves=curves,
        before=None if before is None else before_of(before, allocation),
        title=title,
    )


def _require(argument: str, value: object, kinds: type | UnionType, wanted: str) -> None:
    if not isinstance(value, kinds):
        raise InputError(f"{argument} must be {wanted}, not {type(value).__name__}")


def _have_same_servers(one: Problem, other: Problem) -> bool:
    return (len(one.capacity), one.server_names) == (len(other.capacity), other.server_names)


def _require_same_plan(allocation: Allocation, losses: Failover) -> None:
    if (
        not _have_same_servers(losses.problem, allocation.problem)
        or [loss.displaced for loss in losses] != allocation.load.tolist()
    ):
        raise InputError("failover is that of another allocation: its servers or loads differ")
