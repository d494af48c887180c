"""The options --report and --curve."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import edgealloc
from edgealloc._base.errors import InputError, TimeLimitError
from edgealloc._base.extras import needs_extra
from edgealloc._cli.output import check_target, say, working
from edgealloc._planning.explain import Explanation, can_be_explained
from edgealloc._planning.review import Review
from edgealloc._tables.doubts import logged_doubts

if TYPE_CHECKING:
    from edgealloc._model.moves import Before
    from edgealloc._planning.failover import Failover
    from edgealloc._views.curves import Curve

CURVES = {
    "mean": "mean_curve",
    "budget": "budget_curve",
    "servers": "server_curve",
    "capacity": "capacity_curve",
}


def check_page(options: Namespace, inputs: Iterable[Path]) -> None:
    if options.report is None:
        if options.curve:
            raise InputError("--curve is drawn on the page, so it needs --report")
        return
    from edgealloc._views.report import SUFFIXES

    check_target(options.report, "--report", SUFFIXES, inputs)
    with needs_extra("report", "--report"):
        import edgealloc._views.report.page  # noqa: F401


def explained(review: Review) -> Explanation | None:
    with working("Explaining"):
        why = review.explanation
    if why is None and can_be_explained(review.plan):
        say("warning: the optimum is proven, but no time was left to explain it", error=True)
    return why


def explained_for_page(options: Namespace, review: Review) -> Explanation | None:
    """For a command that has no other use for it."""
    return None if options.report is None else explained(review)


def write_page(
    options: Namespace,
    review: Review,
    why: Explanation | None,
    *,
    losses: Failover | None = None,
    before: Before | None = None,
    context: str = "",
) -> None:
    if options.report is None:
        return
    from edgealloc._views.report import page

    curves = [_traced(kind, review) for kind in dict.fromkeys(options.curve or ())]
    with working("Writing the report"):
        page.write_page(
            review,
            options.report,
            why=why,
            losses=losses,
            curves=[curve for curve in curves if curve],
            before=before,
            context=context,
            doubts=logged_doubts(),
        )


def _traced(kind: str, review: Review) -> Curve | None:
    """With the rows that there is time for."""
    problem = review.plan.problem
    curve: Curve | None
    try:
        with working(f"Tracing the {kind} curve"):
            trace = getattr(edgealloc, CURVES[kind])
            curve = trace(problem, progress=False, **review.allowance.options())
    except TimeoutError as passed:
        curve = passed.curve if isinstance(passed, TimeLimitError) else None
        say(
            f"warning: no time was left for {'all of ' if curve else ''}the {kind} curve",
            error=True,
        )
    return curve
