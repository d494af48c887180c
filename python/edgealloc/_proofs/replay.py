"""Replaying the loss of each site on a plan's backups, with none of the solver's code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Integers, Splits
from edgealloc._base.wording import counted
from edgealloc._model.backups import Backups, Routes, backups_of, handed_over, routes_of
from edgealloc._model.model import Model
from edgealloc._model.problem import problem_of
from edgealloc._model.shares import shares_of
from edgealloc._proofs.placement import check_limits


class Replayed(NamedTuple):
    """The largest delays after any loss."""

    to_backup: float
    from_database: float


def replay(
    model: Model,
    databases: Sequence[int],
    placement: tuple[Integers, Splits],
    load: Integers,
    backups: Backups | None,
) -> Replayed:
    """For a placement that keeps the rules of normal running."""
    if backups is None:
        raise VerificationError("the problem asks to survive a loss, but there are no backups")
    routes, names = _checked_routes(model, *placement, backups), model.servers
    handed = handed_over(routes, names.count)
    held = load[handed.backups] + handed.devices
    if len(overfull := np.flatnonzero(held > model.capacity[handed.backups])):
        lost, backup = handed.lost[overfull[0]], handed.backups[overfull[0]]
        raise VerificationError(
            f"after the loss of {names.describe(lost)}, {names.describe(backup)} holds "
            f"{counted(held[overfull[0]], model.noun)}, above its capacity of "
            f"{model.capacity[backup]:,.0f}"
        )
    delays = model.delays.at(routes.terminals, routes.backups)
    if len(bad := np.flatnonzero(~((delays >= 0) & (delays < np.inf)))):
        terminal, backup = int(routes.terminals[bad[0]]), int(routes.backups[bad[0]])
        if delays[bad[0]] != np.inf:
            model.refuse_delay(terminal, backup)
        raise VerificationError(
            f"the backup of {model.terminals.describe(terminal)} is {names.describe(backup)}, "
            "a forbidden pair"
        )
    in_use = np.union1d(handed.lost, handed.backups)
    check_limits(model, in_use)
    to_feed = np.union1d(in_use, np.array(model.must_be_fed(), np.intp))
    return Replayed(float(delays.max(initial=0)), _longest_feed(model, databases, to_feed))


def _longest_feed(model: Model, databases: Sequence[int], servers: Integers) -> float:
    if not model.has_database:
        return 0.0
    paths = model.backbone.rows(list(databases))[:, servers]
    feeds = paths.min(axis=0)
    for k, lost in enumerate(databases):
        left = np.where(servers == lost, 0, np.delete(paths, k, axis=0).min(axis=0, initial=np.inf))
        if len(cut_off := servers[left == np.inf]):
            raise VerificationError(
                f"after the loss of the database on {model.servers.describe(lost)}, "
                f"{model.servers.describe(cut_off[0])} has no path from another"
            )
        feeds = np.maximum(feeds, left)
    if len(cut_off := servers[feeds == np.inf]):
        raise VerificationError(f"{model.servers.describe(cut_off[0])} has no path from a database")
    return float(feeds.max(initial=0))


def _checked_routes(model: Model, assignment: Integers, splits: Splits, backups: Backups) -> Routes:
    """The served ones, if they are just the shares, each with another server as its backup."""
    (n, m), problem = model.delays.shape, problem_of(model)
    backup, handovers = np.asarray(backups.backup), backups.handovers
    if backup.shape != (n,) or backup.dtype.kind not in "iu":
        raise VerificationError(f"backup must hold {counted(n, 'whole number')}")
    if handovers is not None:
        if not isinstance(handovers, np.ndarray) or handovers.shape[1:] != (4,):
            raise VerificationError("handovers must be rows of a terminal, two servers and devices")
        is_outside = (handovers < [0, 0, 0, 1]) | (handovers >= [n, m, m, 2**53 + 1])
        if len(strays := handovers[is_outside.any(axis=1)]):
            raise VerificationError(f"the handover {strays[0].tolist()} is out of range")
        if (np.diff((handovers[:, 0] * m + handovers[:, 1]) * m + handovers[:, 2]) <= 0).any():
            raise VerificationError("handovers must name each route once, in ascending order")
    routes = routes_of(problem, assignment, Backups(backup, handovers)).served()
    is_wrong = (routes.backups < 0) | (routes.backups >= m) | (routes.backups == routes.servers)
    if len(wrong := routes.terminals[is_wrong]):
        raise VerificationError(
            f"{model.terminals.describe(wrong[0])} has no other server as backup"
        )

    shares = shares_of(problem, assignment, splits).served()
    keys, wanted = (own.terminals * np.int64(m) + own.servers for own in (routes, shares))
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    sums = np.add.reduceat(routes.devices.astype(float), starts) if len(keys) else keys
    if not (np.array_equal(keys[starts], wanted) and np.array_equal(sums, shares.devices)):
        raise VerificationError("the handovers do not add up to the terminals' shares")
    if len(astray := np.flatnonzero(backups_of(problem, assignment, routes).backup != backup)):
        raise VerificationError(
            f"the backup of {model.terminals.describe(astray[0])} is not where most of it goes"
        )
    return routes
