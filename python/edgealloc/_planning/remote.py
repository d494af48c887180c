"""Whether a few remote terminals decide a plan, and what the others would gain without them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Integers
from edgealloc._model.allocation import Allocation, shares_in
from edgealloc._model.problem import model_of, problem_of
from edgealloc._model.site_roles import feeders_of
from edgealloc._planning.attempts import attempt

_FEW = 0.05  # of the devices served
_GAP = 1.15  # how many times as far as all the rest the nearest of them is
_GAIN = 0.1  # of the delay; less is not worth a remark


class Remote(NamedTuple):
    """The servers and the copies of the database are those that work mostly for these terminals."""

    terminals: Integers  # the largest first
    devices: int
    servers: list[int]
    databases: list[int]
    delay: float  # within which all the others could be served
    outliers: int  # that would let a plan leave them out


def remote_terminals(plan: Allocation, allowance: Allowance) -> Remote | None:
    """Those that lie beyond a gap, if a search without them finds a clearly lower delay."""
    model = model_of(plan.problem)
    if not model.delays.in_memory or not len(far := _beyond_a_gap(plan)):
        return None
    terminals, servers, devices = shares_in(plan).served()
    is_far = np.isin(terminals, far)
    held = np.bincount(servers[is_far], devices[is_far], len(plan.load))
    taken = np.flatnonzero(2 * held > plan.load).tolist()
    with_them = plan.delay
    if plan.certificate is None:  # its delay may be high for any reason
        if not taken:
            return None
        with_them = attempt(plan.problem, plan, allowance).delay

    demand = model.weights.copy()
    demand[far] = 0
    others = model.changed(demand=demand, devices=int(demand.sum()))
    delay = attempt(problem_of(others), plan, allowance).delay
    if delay >= (1 - _GAIN) * with_them:
        return None
    feeders = feeders_of(plan)
    fed, fed_far = (np.bincount(feeders, load, len(feeders)) for load in (plan.load, held))
    copies = np.flatnonzero(2 * fed_far > fed).tolist()
    count = model.devices - others.devices
    return Remote(
        terminals=far[np.argsort(-model.weights[far], kind="stable")],
        devices=count,
        servers=taken,
        databases=copies,
        delay=delay,
        outliers=model.outliers + count,
    )


def _beyond_a_gap(plan: Allocation) -> Integers:
    """The most terminals, within a few, that are all much farther than any other.

    A server that holds only a few may stand beside them, so it does not make them near.
    """
    model, few = model_of(plan.problem), int(_FEW * plan.load.sum())
    if not few:
        return np.empty(0, np.intp)
    by_load = np.argsort(plan.load, kind="stable")
    main = by_load[np.cumsum(plan.load[by_load]) > few]
    reach = np.where(model.weights > 0, np.nan_to_num(plan.terminal_delays), 0)
    aside = np.flatnonzero((plan.assignment >= 0) & ~np.isin(plan.assignment, main))
    reach[aside] = model.delays.nearest(aside, main)

    farthest = np.argpartition(-reach, min(few, len(reach) - 1))[: few + 1]
    farthest = farthest[np.argsort(-reach[farthest], kind="stable")]
    are_few = np.cumsum(model.weights[farthest[:-1]]) <= few
    gaps = np.flatnonzero(are_few & (reach[farthest[:-1]] / _GAP > reach[farthest[1:]]))
    return farthest[: gaps[-1] + 1 if len(gaps) else 0]
