"""The engine for given servers and one database: each answer is one call of the core."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.types import Integers
from edgealloc._engines.engine import Bounds, Engine, Pick, Plan, Step, Trial, silent
from edgealloc._engines.feeding import resited
from edgealloc._engines.infeasible import infeasible
from edgealloc._model.allocation import Allocation, allocation_of, splits_of
from edgealloc._model.delays.terms import Terms
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem

if TYPE_CHECKING:
    from edgealloc._model.moves import Deployment

_Result = TypeVar("_Result")


class Fixed(Engine):
    def solve(self, start: Pick | None = None, progress: bool | None = False) -> Allocation:
        return self._proven(self._feasible(self.optimum()))

    def least_mean(
        self,
        delay: float | None,
        gap: float | None = None,
        start: Pick | None = None,
        progress: bool | None = False,
    ) -> Allocation:
        best = self._feasible(self.optimum(refine=delay is None))
        self.require_reachable(delay, best.delay)
        found = best if delay is None else self._plan_within(delay).placed
        if found.delay > best.delay:
            return allocation_of(self.problem, found, None, mean_bound=inf)
        return self._proven(found._replace(certificate=best.certificate), mean_bound=inf)

    def most_served(self, delay: float, progress: bool | None = False) -> Allocation:
        return self.with_its_outliers(self._plan_within(delay))

    def within(self, delay: float) -> _core.Optimum:
        """The least mean among those that serve the most, for a delay that can be met."""
        return self._run(_core.Instance.least_mean_within, instance_of(self.model), delay)

    def optimum(self, refine: bool = False) -> _core.Optimum:
        """With a delay of inf if there is no allocation."""
        method = _core.Instance.least_mean if refine else _core.Instance.threshold
        return self._run(method, instance_of(self.model))

    def least_delay(
        self, start: Pick | None = None, least: float = 0.0, most: float = inf, exact: bool = True
    ) -> Bounds:
        plan = _plan_of(self.optimum())
        return Bounds(plan.delay, plan.delay, plan.pick if plan.delay < inf else None)

    def floor(self) -> float:
        return self.optimum().delay

    def trial(self, delay: float) -> Trial:
        return _Solved(_plan_of(self.optimum()), delay)

    def refined(self, plan: Plan) -> Plan:
        return _plan_of(self.optimum(refine=True))

    def fewest_moves(self, running: Deployment, delay: float | None) -> Allocation:
        # Of several copies that run, the first that may stay is the one to prefer.
        site = next((i for i in running.databases if i in self.model.sites), -1)
        optimum, found = self.dealt(running, delay, site)
        if optimum == inf:
            raise infeasible(self.model, found.certificate)
        self.require_reachable(delay, optimum)
        if found.delay == optimum:
            return self._proven(found)
        return allocation_of(self.problem, found, None)

    def dealt(
        self, running: Deployment, delay: float | None, site: int = -1
    ) -> tuple[float, _core.Optimum]:
        """The optimal delay, and the fewest moves, whose delay is inf if `delay` is too low."""
        home, parts = running.on_servers(self.model.servers.count)
        if parts is not None:
            self._require_few_shrunk(parts)
        return self._run(_core.rebalance, instance_of(self.model), home, parts, site, delay)

    def sweep_losses(self, allocation: Allocation, step: Step) -> _core.Losses | None:
        terms = self.model.terms()
        if not self.model.has_database:  # a second site stands in when the first is lost
            if self.model.servers.count == 1:
                return None
            terms = terms._replace(sites=np.arange(2, dtype=np.int32))
        placed = np.asarray(allocation.assignment, np.int32), splits_of(allocation)
        proven = 0.0 if allocation.certificate is None else allocation.delay
        instance = terms.on(self.model.delays.source())
        return self._run(_core.failover, instance, allocation.database, *placed, proven, step)

    def sweep_capacities(self, falling: Sequence[int], step: Step) -> list[float] | None:
        return self._run(_core.capacity_curve, instance_of(self.model), falling, step)

    def sweep_required(
        self, delay: float, step: Step, servers: Sequence[int] | None = None
    ) -> float:
        terms = self.model.terms()
        if servers is not None:  # the others get no path from any site
            backbone = np.zeros(terms.server_delay.shape)  # rows never touched take no memory
            backbone[terms.sites] = inf
            paths = np.ix_(terms.sites, np.array(servers, np.intp))
            backbone[paths] = terms.server_delay[paths]
            terms = terms._replace(server_delay=backbone)
        capacity = self._run(_core.required_capacity, self._within(terms, delay), delay, step)
        return inf if capacity is None else capacity

    def _plan_within(self, delay: float) -> Plan:
        placed = self.within(delay) if self.model.devices else self.optimum()
        return resited(self.model, _plan_of(placed), self.allowance)

    def _run(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """Call the core within the allowance, and name a bad delay that it meets."""
        try:
            return function(*arguments, self.allowance.threads, self.allowance.seconds())
        except _core.BadDelayError as bad:
            self.model.refuse_delay(*bad.args)

    def _within(self, terms: Terms, delay: float) -> _core.Instance:
        """One that has the same pairs within the delay."""
        return terms.on(self.model.delays.source())

    def _feasible(self, found: _core.Optimum) -> _core.Optimum:
        if found.delay == inf:
            raise infeasible(self.model, found.certificate)
        return found

    def _proven(self, found: _core.Optimum, mean_bound: float | None = None) -> Allocation:
        certificate = found.certificate
        if not self.model.has_database:  # the one site's proof holds for all
            certificate = np.broadcast_to(certificate[found.database].copy(), certificate.shape)
        return allocation_of(self.problem, found, certificate, mean_bound=mean_bound)

    def _require_few_shrunk(self, parts: Integers) -> None:
        """Each such terminal is one more sink of the transport, like a server."""
        demand, (terminals, _, devices) = self.model.weights, parts.T
        held = np.bincount(terminals, np.minimum(devices, demand[terminals]))
        if (shrunk := np.count_nonzero(held > demand[: len(held)])) > _core.MAX_SERVERS:
            raise InputError(
                f"current has {shrunk:,} terminals that run on several servers and now have fewer "
                f"devices; the limit is {_core.MAX_SERVERS:,}"
            )


class _Solved(Trial):
    """With no choice, the optimum settles any delay."""

    def __init__(self, optimum: Plan, delay: float) -> None:
        self._plan = optimum if optimum.delay <= delay and optimum.delay < inf else None

    def guess(self, start: Pick | None, patient: bool = False) -> Plan | None:
        return self._plan

    def decide(self, tick: Step = silent, brief: bool = False) -> Plan | None:
        return self._plan

    def under(self, problem: Problem) -> Trial:
        return self


def instance_of(model: Model) -> _core.Instance:
    """The problem as the core takes it."""
    return model.terms().on(model.delays.source())


def _plan_of(found: _core.Optimum) -> Plan:
    return Plan(Pick(found.application_servers.tolist(), [found.database]), found)
