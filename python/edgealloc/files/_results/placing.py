"""From the shares that a file lists to an allocation that keeps the rules."""

from __future__ import annotations

from collections.abc import Sequence

from edgealloc._base.types import Integers
from edgealloc._model.allocation import Allocation
from edgealloc._model.backups import Routes, backups_of
from edgealloc._model.problem import Problem
from edgealloc._model.shares import Shares, assignment_of
from edgealloc._planning.evaluate import measured
from edgealloc.files._results.shares import merged


def allocation_from(
    problem: Problem, sites: Sequence[int], shares: Shares, backups: Integers | None
) -> Allocation:
    """With `backups`, which has one for each share, a pair may be listed once for each."""
    if backups is None:
        placement, stated = assignment_of(problem, shares), None
    else:
        placement = assignment_of(problem, merged(shares))
        listed = Routes(shares.terminals, shares.servers, backups, shares.devices)
        routes = Routes(*(column[shares.devices > 0] for column in listed)).served()
        stated = backups_of(problem, placement[0], routes)
    return measured(problem, sites, *placement, stated)
