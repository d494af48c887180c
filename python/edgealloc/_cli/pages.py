"""The option --report."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from edgealloc._base.allowance import Allowance
from edgealloc._base.extras import needs_extra
from edgealloc._cli.output import check_target, say, working
from edgealloc._model.allocation import Allocation
from edgealloc._planning.explain import Explanation, can_be_explained, explain

if TYPE_CHECKING:
    from edgealloc._planning.failover import Failover


def check_page(path: Path | None, inputs: Iterable[Path]) -> None:
    if path is not None:
        from edgealloc._views.report import SUFFIXES

        check_target(path, "--report", SUFFIXES, inputs)
        with needs_extra("report", "--report"):
            import edgealloc._views.report.page  # noqa: F401


def explained(best: Allocation, allowance: Allowance) -> Explanation | None:
    if not can_be_explained(best):
        return None
    with suppress(TimeoutError), working("Explaining"):
        return explain(best, **allowance.options())
    say("warning: the optimum is proven, but no time was left to explain it", error=True)
    return None


def write_page(
    options: Namespace,
    plan: Allocation,
    why: Explanation | Allowance | None,
    losses: Failover | None = None,
    context: str = "",
    optimum: float | None = None,
) -> None:
    """A command that has no explanation of its own gives the allowance to find one with."""
    if options.report is None:
        return
    from edgealloc._views.report import page

    if isinstance(why, Allowance):
        why = explained(plan, why)
    with working("Writing the report"):
        page.write_page(plan, options.report, why, losses, context=context, optimum=optimum)
