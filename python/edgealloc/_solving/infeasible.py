"""Saying why a problem has no allocation."""

from __future__ import annotations

from functools import partial

import numpy as np

from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.problem import Problem


def confined(problem: Problem, ways_out: Flags, below: float) -> tuple[Integers, Flags]:
    """The terminals under `below` from none of `ways_out`, and the servers that they do reach."""
    parts = problem._delays.map_blocks(partial(_confined, ways_out=ways_out, below=below))
    return np.concatenate([p[0] for p in parts]), np.any([p[1] for p in parts], axis=0)


def _confined(first: int, block: Floats, ways_out: Flags, below: float) -> tuple[Integers, Flags]:
    near = block < below
    stuck = np.flatnonzero(~(near @ ways_out))
    return first + stuck, np.any(near[stuck], axis=0)


def infeasible(problem: Problem, certificate: Flags) -> InfeasibleError:
    """The error for a problem whose certificate refutes every finite delay."""
    terminals, servers, slots = problem._terminals, problem._servers, problem._slots()
    excused = f" (only {problem.outliers:,} may go unserved)" if problem.outliers else ""
    if slots.sum() + problem.outliers < terminals.count:
        return InfeasibleError(
            f"the servers' capacity is {counted(slots.sum(), 'slot')} in all, "
            f"too few for {counted(terminals.count, 'terminal')}{excused}",
            np.arange(terminals.count),
            np.arange(servers.count),
        )

    stranded, near = confined(problem, slots > 0, np.inf)
    if len(stranded) > problem.outliers:
        why = "with capacity" if near.any() else "at all: every pair is forbidden"
        return InfeasibleError(
            f"{terminals.describe_all(stranded)} can reach no server {why}{excused}", stranded
        )

    # The site that leaves the most slots usable shows the obstacle that is hardest to avoid.
    backbone = problem.server_delay
    site = max(problem.database_sites, key=lambda j: slots[backbone[j] < np.inf].sum())
    linked = backbone[site] < np.inf
    stuck, near = confined(problem, linked & ~certificate[site], np.inf)
    contested = np.flatnonzero(near & certificate[site] & (slots > 0))
    reason = f"{terminals.describe_all(stuck)} can reach no usable server"
    if len(contested):
        reason = (
            f"{counted(len(stuck), 'terminal')} ({terminals.describe_all(stuck)}) can use only "
            f"{servers.describe_all(contested)}, with {counted(slots[contested].sum(), 'slot')}"
        )
    if len(cut_off := np.flatnonzero(near & ~linked & (slots > 0))):
        reason += (
            f", as a database on {servers.describe(site)} has no path to "
            f"{servers.describe_all(cut_off)}"
        )
        if len(problem.database_sites) > 1:
            reason += "; no other database site serves everyone either"
    return InfeasibleError(reason + excused, stuck, contested)
