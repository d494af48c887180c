"""Variants of a problem by repeated solves, for delays that the core cannot read in place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.base import Step
from edgealloc._model.delays.terms import Terms

if TYPE_CHECKING:
    from edgealloc._model.delays.chunked.array import Chunked


def capacity_curve(
    delays: Chunked, terms: Terms, capacities: Sequence[int], budget: Budget, step: Step
) -> list[float]:
    optima = []
    for capacity in capacities:
        optima.append(delays.solve(_for_all(terms, capacity), budget).delay)
        step()
    return optima


def required_capacity(
    delays: Chunked, terms: Terms, delay: float, budget: Budget, step: Step
) -> int | None:
    def largest_load(capacity: int) -> int | None:
        best = delays.solve(_for_all(terms, capacity), budget)
        step()
        return int(best.load.max()) if best.delay <= delay and best.delay < math.inf else None

    n, m = delays.shape
    if (enough := largest_load(n)) is None:
        return None
    too_little = (n - terms.outliers - 1) // m
    capacity = too_little + 1  # often the answer, so it goes first
    while enough - too_little > 1:
        if (load := largest_load(capacity)) is None:
            too_little = capacity
        else:
            enough = load
        capacity = (too_little + enough) // 2
    return enough


def failover(
    delays: Chunked,
    terms: Terms,
    database: int,
    assignment: Integers,
    proven: float,
    budget: Budget,
    step: Step,
) -> _core.Losses:
    servers = delays.shape[1]
    farthest = np.zeros(servers + 1)  # the last is for the unserved
    np.fmax.at(farthest, assignment, delays.assigned(assignment))
    losses = _core.Losses([], [])
    for lost in range(servers):
        repaired = reoptimized = math.inf
        capacity = terms.capacity * (np.arange(servers) != lost)
        rest = terms._replace(capacity=capacity, sites=terms.sites[terms.sites != lost])
        if len(rest.sites):
            kept = rest if database == lost else rest._replace(sites=np.array([database], np.int32))
            repaired = reoptimized = _repair(delays, kept, assignment, lost, farthest[:-1], budget)
            if repaired > proven:
                reoptimized = delays.solve(rest, budget).delay
        losses.repaired.append(repaired)
        losses.reoptimized.append(reoptimized)
        step()
    return losses


def _for_all(terms: Terms, capacity: int) -> Terms:
    return terms._replace(capacity=np.full_like(terms.capacity, capacity))


def _repair(
    delays: Chunked, rest: Terms, assignment: Integers, lost: int, farthest: Floats, budget: Budget
) -> float:
    """The optimum when the terminals of the other servers stay where they are."""
    load = np.bincount(assignment[assignment >= 0], minlength=len(farthest))
    staying = (load > 0) & (np.arange(len(load)) != lost)
    sites, backbone = rest.sites, rest.server_delay
    # For each site, the delay that the terminals which stay impose on it.
    floor = backbone[sites][:, staying].max(axis=1, initial=farthest[staying].max(initial=0))
    if len(sites) > 1:
        backbone = backbone.copy()
        backbone[sites] = np.maximum(backbone[sites], floor[:, None])

    displaced = np.flatnonzero(assignment == lost)
    outliers = rest.outliers - (len(assignment) - int(load.sum()))
    if len(displaced) <= outliers:
        return float(floor.min())
    spare = np.clip(rest.capacity - load, 0, len(displaced))
    try:
        moved = delays.subset(displaced).solve(Terms(backbone, spare, sites, outliers), budget)
    except _core.BadDelayError as bad:
        raise _core.BadDelayError(int(displaced[bad.args[0]]), bad.args[1]) from None
    return max(float(floor.min()), moved.delay)
