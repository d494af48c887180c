"""Saying why a problem has no allocation."""

from __future__ import annotations

from functools import partial

import numpy as np

from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.problem import Problem, model_of


def confined(problem: Problem, ways_out: Flags, below: float) -> tuple[Integers, Flags]:
    """The terminals under `below` from none of `ways_out`, and the servers that they do reach.

    Terminals without devices are left out.
    """
    aligned = [] if model_of(problem).demand is None else [model_of(problem).demand > 0]
    parts = model_of(problem).delays.map_blocks(
        partial(_confined, ways_out=ways_out, below=below), *aligned
    )
    return np.concatenate([p[0] for p in parts]), np.any([p[1] for p in parts], axis=0)


def _confined(
    first: int, block: Floats, in_use: Flags | bool = True, *, ways_out: Flags, below: float
) -> tuple[Integers, Flags]:
    near = block < below
    stuck = np.flatnonzero(~(near @ ways_out) & in_use)
    return first + stuck, np.any(near[stuck], axis=0)


def devices_of(problem: Problem, terminals: Integers) -> int:
    return int(problem.demand[terminals].sum())


def with_devices(problem: Problem, terminals: Integers) -> str:
    """What follows the terminals' names in a sentence, if there is a demand."""
    if model_of(problem).demand is None:
        return ""
    return f", with {counted(devices_of(problem, terminals), 'device')},"


def infeasible(problem: Problem, certificate: Flags) -> InfeasibleError:
    """The error for a problem whose certificate refutes every finite delay."""
    terminals, servers, slots = (
        model_of(problem).terminals,
        model_of(problem).servers,
        model_of(problem).slots(),
    )
    excused = f" (only {problem.outliers:,} may go unserved)" if problem.outliers else ""
    if model_of(problem).room() + problem.outliers < model_of(problem).devices:
        return InfeasibleError(
            f"the servers' capacity is {counted(model_of(problem).room(), 'slot')} in all, "
            f"too few for {counted(model_of(problem).devices, model_of(problem).noun)}{excused}",
            np.flatnonzero(problem.demand),
            np.arange(servers.count),
        )

    stranded, near = confined(problem, slots > 0, np.inf)
    if devices_of(problem, stranded) > problem.outliers:
        why = "with capacity" if near.any() else "at all: every pair is forbidden"
        return InfeasibleError(
            f"{terminals.describe_all(stranded)}{with_devices(problem, stranded)} "
            f"can reach no server {why}{excused}",
            stranded,
        )

    # The site that leaves the most slots usable shows the obstacle that is hardest to avoid.
    backbone = problem.server_delay
    site = max(problem.database_sites, key=lambda j: slots[backbone[j] < np.inf].sum(dtype=float))
    linked = backbone[site] < np.inf
    stuck, near = confined(problem, linked & ~certificate[site], np.inf)
    contested = np.flatnonzero(near & certificate[site] & (slots > 0))
    who, devices = terminals.describe_all(stuck), with_devices(problem, stuck)
    reason = f"{who}{devices} can reach no usable server"
    if len(contested):
        reason = (
            f"{counted(len(stuck), 'terminal')} ({who}){devices} can use only "
            f"{servers.describe_all(contested)}, with {counted(model_of(problem).room(contested), 'slot')}"
        )
    if len(cut_off := np.flatnonzero(near & ~linked & (slots > 0))):
        reason += (
            f", as a database on {servers.describe(site)} has no path to "
            f"{servers.describe_all(cut_off)}"
        )
        if len(problem.database_sites) > 1:
            reason += "; no other database site serves everyone either"
    return InfeasibleError(reason + excused, stuck, contested)
