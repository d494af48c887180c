"""The fewest moves, where the servers or the databases are chosen too.

On one pick of servers and sites the core is exact, and with every server open it gives a lower
bound. The pick that is running often meets that bound. Where it does not, an integer program looks
for a better pick, for each wish in turn, and the core deals that pick in whole numbers.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._engines.siting.plan import solve_sited
from edgealloc._engines.siting.trial import Pick
from edgealloc._engines.solve import allocation_of
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._planning.dealing import dealt, require_reachable
from edgealloc._planning.deployment import Deployment
from edgealloc._planning.moves import moves
from edgealloc._planning.sited.move_program import MoveProgram, SiteCosts


class _Score(NamedTuple):
    """What is to be least, in order of rank."""

    moves: int
    site_changes: int
    unserved: int


class _Plan(NamedTuple):
    score: _Score
    allocation: Allocation


def rebalance_sited(
    problem: Problem, deployment: Deployment, target: float | None, budget: Budget
) -> Allocation:
    try:
        best = solve_sited(problem, budget, refine=False, progress=False)
    except TimeoutError as passed:  # its best plan takes no notice of the moves
        raise TimeoutError(*passed.args) from None
    require_reachable(problem, target, best.delay)
    return _Rebalancing(best, deployment, best.delay if target is None else target, budget).run()


class _Rebalancing:
    def __init__(
        self, best: Allocation, deployment: Deployment, limit: float, budget: Budget
    ) -> None:
        self._problem, self._best, self._limit, self._budget = best.problem, best, limit, budget
        self._deployment = deployment._replace(database=None, copies=())
        allowed = best.problem.database_sites.tolist() * model_of(best.problem).has_database
        self._running = sorted(set(deployment.databases).intersection(allowed))
        self._site_costs = SiteCosts.of(best.problem, self._running)

    def run(self) -> Allocation:
        relaxed = problem_of(model_of(self._problem).relaxed())
        _, found = dealt(relaxed, self._deployment, self._limit, self._budget)
        free = allocation_of(relaxed, found)
        bound = self._score(free)._replace(site_changes=0)
        plan = self._first_plan(free, bound)
        program = None
        for rank in range(len(bound)):
            if plan.score[rank] == 0 or plan.score[: rank + 1] == bound[: rank + 1]:
                continue
            program = program or MoveProgram(
                self._problem, self._deployment, self._site_costs, self._limit, self._budget
            )
            if better := program.better(plan.score[: rank + 1]):
                plan = self._confirmed(*better, plan.score[:rank])
        return plan.allocation

    def _first_plan(self, free: Allocation, bound: _Score) -> _Plan:
        """The best of a few likely picks. The optimum's own is among them, so one passes."""
        problem, best = self._problem, self._best
        m, kept = model_of(problem).servers.count, model_of(problem).kept
        home = self._deployment.assignment
        in_use = (np.bincount(home + 1, minlength=m + 2)[1:-1] > 0) & (problem.capacity > 0)
        ranked = np.lexsort((-model_of(problem).slots(), -free.load, ~in_use)).tolist()
        others = [i for i in ranked if i not in kept][: model_of(problem).others]
        plans = []
        for servers in [*kept, *others], [*kept, *best.application_servers.tolist()]:
            for sites in self._running[: problem.databases], best.databases.tolist():
                if sites and (plan := self._plan(Pick(servers, sites))):
                    if plan.score == bound:
                        return plan
                    plans.append(plan)
        return min(plans, key=lambda plan: plan.score)

    def _confirmed(self, pick: Pick, least: int, earlier: tuple[int, ...]) -> _Plan:
        """The program counts in floating point; its pick must do as well in whole numbers."""
        plan = self._plan(pick)
        if plan is None or plan.score[: len(earlier) + 1] != (*earlier, least):
            raise InputError(
                f"with {model_of(self._problem).devices:,} devices, rounding hides which choice of servers "
                "has the fewest moves; count the demand and the capacities in larger units"
            )
        return plan

    def _plan(self, pick: Pick) -> _Plan | None:
        """None if the pick does not reach the limit."""
        problem, running = self._problem, self._running
        _, found = dealt(
            problem_of(model_of(problem).on(*pick)), self._deployment, self._limit, self._budget
        )
        if found.delay == inf:
            return None
        # A running copy stays even if it is idle, but a new one must feed some server.
        sites = np.array(sorted(pick.sites, key=lambda site: site not in running))
        nearest = problem.server_delay[np.ix_(sites, found.application_servers)].argmin(axis=0)
        held = {*sites[nearest].tolist(), *set(pick.sites).intersection(running)}
        first, *copies = sorted(held) or pick.sites[:1]
        proof = self._best.certificate if found.delay == self._best.delay else None
        found = found._replace(database=first)
        allocation = Allocation(*found[:-2], proof, problem, found.splits, tuple(copies))
        return _Plan(self._score(allocation), allocation)

    def _score(self, allocation: Allocation) -> _Score:
        return _Score(
            int(moves(self._deployment, allocation).devices.sum()),
            self._site_costs.total(allocation.databases),
            model_of(self._problem).devices - int(allocation.load.sum()),
        )
