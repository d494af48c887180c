"""The integer program that picks the servers and sites with the fewest moves.

Only the servers and sites are 0/1. Once they are fixed the rest is a flow, whose optimum is whole.
Each pool's devices stay, arrive at a server that it reaches, or go unserved.
"""

from __future__ import annotations

import sys
from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._base.highs import add_rows, failure, new_solver, run
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._engines.engine import Pick
from edgealloc._engines.fixed import instance_of
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.model import Model
from edgealloc._model.moves import Deployment

MAX_DEVICES = 10_000_000
MAX_PAIRS = 500_000
_SLACK = 0.1  # of a device: far above the solver's tolerance, and far below the next whole number
_OPTIONS = {
    "mip_rel_gap": 0,
    "mip_abs_gap": 0.5,
    "mip_feasibility_tolerance": 0.1 * _SLACK / MAX_DEVICES,  # so a closed server takes no device
}


class SiteCosts(NamedTuple):
    """0 if as many running copies stay as may, and none is new. To drop one outweighs all new."""

    each: Integers
    constant: int

    @classmethod
    def of(cls, model: Model, running: list[int]) -> SiteCosts:
        most = min(model.databases, len(model.sites))
        each = np.full(model.servers.count, 1 if running else 0)
        each[running] = -(most + 1)
        return cls(each, (most + 1) * min(most, len(running)))

    def total(self, sites: Integers) -> int:
        return self.constant + int(self.each[sites].sum())


class MoveProgram:
    """It has three objectives, in order: the moves, the cost of the sites, and the unserved."""

    def __init__(
        self,
        model: Model,
        deployment: Deployment,
        costs: SiteCosts,
        limit: float,
        allowance: Allowance,
    ) -> None:
        if model.devices > MAX_DEVICES:
            raise InputError(
                "rebalance must choose other servers or databases, which it can do exactly for "
                f"{MAX_DEVICES:,} devices, and there are {model.devices:,}; count the demand "
                "and the capacities in larger units"
            )
        self._allowance, self._sites, self._rules = allowance, model.sites, Rules(model)
        self._upper: list[Floats] = []
        self._rows: list[tuple[Any, ...]] = []
        limit, m = min(limit, sys.float_info.max), model.servers.count
        feeds = model.server_delay[self._sites] <= limit
        usable = feeds.any(axis=0) & (model.capacity > 0)
        pooled = _pools(model, deployment, usable, limit, allowance)
        devices, pool, server, held = pooled.devices, pooled.pool, pooled.server, pooled.held
        running = int(np.minimum(deployment.devices(model.weights), model.weights).sum())
        each, pools, home = np.arange(m), np.arange(len(devices)), held > 0
        slots = np.minimum(model.slots(), np.bincount(server, devices[pool], m))
        outliers = min(model.outliers, model.devices)

        self._open = is_open = self._variables(usable)
        self._copy = copy = self._variables(np.ones(len(self._sites)))
        stay, arrive = self._variables(held[home]), self._variables(devices[pool])
        unserved = self._variables(np.minimum(devices, outliers))

        placed = (pool[home], stay, 1), (pool, arrive, 1), (pools, unserved, 1)
        self._require(devices, devices, *placed)
        staying = server[home], stay, 1
        self._require(-inf, np.zeros(m), staying, (server, arrive, 1), (each, is_open, -slots))
        site, fed = np.nonzero(feeds)
        self._require(-inf, np.zeros(m), (each, is_open, 1), (fed, copy[site], -1))
        self._require(1, [inf], (0, copy, 1))
        self._require(-inf, [outliers], (0, unserved, 1))
        # These follow from the rest, but not for a server that is open by a fraction.
        most = np.minimum(slots, np.bincount(server, held, m))
        self._require(-inf, np.zeros(m), staying, (each, is_open, -most))
        self._require(devices > outliers, np.full(len(devices), inf), (pool, is_open[server], 1))

        self._objectives = (
            (stay, -1, running),
            (copy, costs.each[self._sites], costs.constant),
            (unserved, 1, 0),
        )

    def better(self, known: tuple[int, ...]) -> tuple[Pick, int] | None:
        """The best pick that beats the last of these values and ties the others, and its value."""
        import highspy

        solver, upper = new_solver(_OPTIONS, self._allowance), np.concatenate(self._upper)
        solver.addVars(len(upper), np.zeros(len(upper)), upper)
        chosen = np.concatenate([self._open, self._copy])
        solver.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), np.uint8))
        for rows in self._rows:
            add_rows(solver, *rows)
        self._rules.impose(solver, self._open, self._copy)
        *ties, to_beat = known
        for most, objective in zip((*ties, to_beat - 1), self._objectives, strict=False):
            variables, factors, constant = objective
            costs = np.full(len(variables), factors, float)
            solver.addRow(-inf, most - constant + _SLACK, len(variables), variables, costs)
        solver.changeColsCost(len(variables), variables, costs)

        run(solver)
        status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kInfeasible:
            return None
        if status != statuses.kOptimal:
            raise failure(solver)
        is_on = np.asarray(solver.getSolution().col_value) > 0.5
        servers, sites = np.flatnonzero(is_on[self._open]), self._sites[is_on[self._copy]]
        least = ceil(constant + solver.getInfo().mip_dual_bound - 2 * _SLACK)
        return Pick(servers.tolist(), sites.tolist()), least

    def _variables(self, upper: Any) -> Integers:
        """New ones, from 0 up to these bounds."""
        first = sum(map(len, self._upper))
        self._upper.append(np.asarray(upper, float))
        return np.arange(first, first + len(upper), dtype=np.int32)

    def _require(self, lower: Any, upper: Any, *terms: tuple[Any, Integers, Any]) -> None:
        """As for `add_rows`."""
        self._rows.append((lower, upper, *terms))


def _pools(
    model: Model, deployment: Deployment, usable: Flags, limit: float, allowance: Allowance
) -> _core.Pools:
    home, parts = deployment.on_servers(model.servers.count)
    pools = _core.pools(
        instance_of(model), home, parts, usable, limit, MAX_PAIRS, allowance.seconds()
    )
    if pools is None:
        raise InputError(
            "rebalance must choose other servers or databases, and the terminals are too "
            "varied for that: the different sets of servers that they reach hold over "
            f"{MAX_PAIRS:,} in all. Settle the choice: give the servers that stay closed a "
            "capacity of 0, and drop max_servers, budget and databases"
        )
    return pools
