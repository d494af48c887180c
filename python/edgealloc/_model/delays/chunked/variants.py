"""Variants of a problem by repeated solves, for delays that the core cannot read in place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.types import Floats, Integers, Splits
from edgealloc._model.delays.base import Step
from edgealloc._model.delays.terms import Demand, Terms

if TYPE_CHECKING:
    from edgealloc._model.delays.chunked.array import Chunked


class _Placed(NamedTuple):
    """A deployment, and what each server has of it."""

    assignment: Integers  # -1 for a split terminal
    splits: Integers
    load: Integers
    farthest: Floats
    unserved: int


def capacity_curve(
    delays: Chunked, terms: Terms, capacities: Sequence[int], budget: Budget, step: Step
) -> list[float]:
    optima = []
    for capacity in capacities:
        optima.append(delays.solve(_for_all(terms, capacity), budget).delay)
        step()
    return optima


def failover(
    delays: Chunked,
    terms: Terms,
    database: int,
    assignment: Integers,
    splits: Splits,
    proven: float,
    budget: Budget,
    step: Step,
) -> _core.Losses:
    servers = delays.shape[1]
    placed = _placed(delays, terms, assignment, splits)
    losses = _core.Losses([], [])
    for lost in range(servers):
        repaired = reoptimized = math.inf
        capacity = terms.capacity * (np.arange(servers) != lost)
        rest = terms._replace(capacity=capacity, sites=terms.sites[terms.sites != lost])
        if len(rest.sites):
            kept = rest if database == lost else rest._replace(sites=np.array([database], np.int32))
            repaired = reoptimized = _repair(delays, kept, placed, lost, budget)
            if repaired > proven:
                reoptimized = delays.solve(rest, budget).delay
        losses.repaired.append(repaired)
        losses.reoptimized.append(reoptimized)
        step()
    return losses


def _for_all(terms: Terms, capacity: int) -> Terms:
    return terms._replace(capacity=np.full_like(terms.capacity, capacity))


def _placed(delays: Chunked, terms: Terms, assignment: Integers, splits: Splits) -> _Placed:
    splits = np.empty((0, 3), np.int64) if splits is None else splits
    terminals, servers, devices = splits.T
    whole = assignment.copy()
    whole[terminals] = -1
    # The last of each is for the unserved.
    load, farthest = np.zeros(delays.shape[1] + 1, np.int64), np.zeros(delays.shape[1] + 1)
    np.add.at(load, whole, 1 if terms.demand is None else terms.demand)
    np.add.at(load, servers, devices)
    np.fmax.at(farthest, whole, delays.assigned(whole))
    np.fmax.at(farthest, servers, delays.at(terminals, servers))
    return _Placed(whole, splits, load[:-1], farthest[:-1], int(load[-1] - devices.sum()))


def _displaced(placed: _Placed, demand: Demand, lost: int) -> tuple[Integers, Demand]:
    """The rows that have devices on a server, ascending, and how many."""
    rows = np.flatnonzero(placed.assignment == lost)
    if demand is None:
        return rows, None
    split, _, devices = placed.splits[placed.splits[:, 1] == lost].T
    places = np.searchsorted(rows, split)
    return np.insert(rows, places, split), np.insert(demand[rows], places, devices)


def _repair(delays: Chunked, rest: Terms, placed: _Placed, lost: int, budget: Budget) -> float:
    """The optimum when the devices of the other servers stay where they are."""
    load, farthest = placed.load, placed.farthest
    staying = (load > 0) & (np.arange(len(load)) != lost)
    sites, backbone = rest.sites, rest.server_delay
    # For each site, the delay that the terminals which stay impose on it.
    floor = backbone[sites][:, staying].max(axis=1, initial=farthest[staying].max(initial=0))
    if len(sites) > 1:
        backbone = backbone.copy()
        backbone[sites] = np.maximum(backbone[sites], floor[:, None])

    outliers = rest.outliers - placed.unserved
    if load[lost] <= outliers:
        return float(floor.min())
    displaced, demand = _displaced(placed, rest.demand, lost)
    moving = Terms(backbone, np.clip(rest.capacity - load, 0, load[lost]), sites, outliers, demand)
    try:
        moved = delays.subset(displaced).solve(moving, budget)
    except _core.BadDelayError as bad:
        raise _core.BadDelayError(int(displaced[bad.args[0]]), bad.args[1]) from None
    return max(float(floor.min()), moved.delay)
