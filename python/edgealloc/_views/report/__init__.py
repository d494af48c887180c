"""An allocation as one web page.

From its scene, `words`, `tables` and `charts` make what is read without JavaScript, and `map` what
Bokeh draws. `page` puts it all into the templates in assets/.
"""

from __future__ import annotations

import os
from pathlib import Path
from types import UnionType

from edgealloc._base.atomic import check_writable
from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._planning.explain import Explanation, can_be_explained, explain
from edgealloc._planning.failover import Failover
from edgealloc._planning.failover import failover as lose_each_server

SUFFIXES = ".html", ".htm"


def report(
    allocation: Allocation,
    path: str | os.PathLike[str],
    *,
    failover: Failover | bool | None = False,
    explanation: Explanation | bool | None = True,
    title: str | None = None,
) -> None:
    """Write a plan as one web page that needs no network. Needs the extra ``report``.

    The page has the answer, why it is no lower, a map if the problem has coordinates, the loads,
    the spread of delays and a table of servers. The file is written whole or not at all.

    Parameters
    ----------
    allocation : Allocation
    path : str or Path
        It ends in ``.html``.
    failover : result of `failover`, or bool, default False
        Adds the delay after the loss of each server. True computes it.
    explanation : result of `explain`, or bool, default True
        True computes it, if the allocation is proven optimal. False leaves it out.
    title : str, optional
        The heading of the page.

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
    if isinstance(failover, Failover):
        _require_same_plan(allocation, failover)
    check_writable(path := Path(path).expanduser(), SUFFIXES, str(path))
    with needs_extra("report", "a report"):
        from edgealloc._views.report.page import write_page

    if explanation is True:
        explanation = explain(allocation) if can_be_explained(allocation) else None
    if failover is True:
        failover = lose_each_server(allocation)
    write_page(allocation, path, explanation or None, failover or None, title)


def _require(argument: str, value: object, kinds: type | UnionType, wanted: str) -> None:
    if not isinstance(value, kinds):
        raise InputError(f"{argument} must be {wanted}, not {type(value).__name__}")


def _require_same_plan(allocation: Allocation, losses: Failover) -> None:
    if (
        losses.problem.server_names != allocation.problem.server_names
        or [loss.displaced for loss in losses] != allocation.load.tolist()
    ):
        raise InputError("failover is that of another allocation: its servers or loads differ")
