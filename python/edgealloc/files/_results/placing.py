"""From the shares that a file lists to an allocation that keeps the rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Integers, Splits
from edgealloc._model.allocation import Allocation
from edgealloc._model.backups import Routes, backups_of
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares, assignment_of
from edgealloc._planning.evaluate import measured
from edgealloc._proofs.placement import check_placement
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
    with naming_outliers(problem, sites, *placement):
        return measured(problem, sites, *placement, stated)


@contextmanager
def naming_outliers(
    problem: Problem, sites: Sequence[int], assignment: Integers, splits: Splits
) -> Iterator[None]:
    """Where a check fails for too many unserved, add the option that would allow them."""
    try:
        yield
    except VerificationError as error:
        model = model_of(problem)
        try:
            load = check_placement(model.changed(outliers=model.devices), sites, assignment, splits)
        except VerificationError:
            raise error from None
        if (unserved := model.devices - int(load.sum())) <= model.outliers:
            raise
        raise VerificationError(f"{error}; to allow that, give --outliers {unserved}") from None
