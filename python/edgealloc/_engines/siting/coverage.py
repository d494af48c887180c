"""The pick that serves the most within a delay.

This is a least total, if a device costs 0 where it is served and 1 on one more server that stands
for the unserved. A short search for that mostly settles it where no capacity or database binds.
The descent over the number of outliers does the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from math import floor, inf

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._base.types import Flags, Integers
from edgealloc._engines.engine import Engine, Pick, Plan
from edgealloc._engines.feeding import resited
from edgealloc._engines.fixed import instance_of
from edgealloc._engines.siting.judge import DelayJudge, on_pick
from edgealloc._engines.siting.outliers import Unserved
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.allocation import Allocation
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, model_of

_EFFORT = 500_000_000  # in delays visited
_MOST_CELLS = 1 << 24  # of the problem with one more server


def most_served(engine: Engine, delay: float, update: Callable[[str], None]) -> Allocation:
    model, allowance = engine.model, engine.allowance

    def plan_on(pick: Pick) -> Plan:
        return Plan(pick, on_pick(model, pick, allowance.untimed()).within(delay))

    def bounds() -> str:
        return f"the fewest unserved are between {search.low:,} and {search.high:,}"

    def best() -> Allocation:
        plan = search.best or idle
        return engine.with_its_outliers(resited(model, plan_on(plan.pick), allowance))

    judge = DelayJudge(model, delay, allowance)
    idle = judge.plan(Pick([], model.sites[:1].tolist()))
    if not model.devices:
        return engine.with_its_outliers(idle)
    search = Unserved(model, idle, delay, allowance, lambda: update(bounds().capitalize()))
    try:
        if found := _as_least_total(engine, delay, *judge.groups()):
            pick, search.low = found
            plan = plan_on(pick)
            search.accept(plan, search.level_of(plan, inf))
        search.close()
    except TimeoutError as passed:
        raise TimeLimitError(f"{passed}; {bounds()}", best=best()) from None
    except KeyboardInterrupt:
        raise Interrupted(best=best()) from None
    return best()


def _as_least_total(
    engine: Engine, delay: float, reach: Flags, devices: Integers
) -> tuple[Pick, int] | None:
    """A pick, and a lower bound on the unserved."""
    m, allowance = engine.model.servers.count, engine.allowance
    if (len(reach) + m) * m > _MOST_CELLS:
        return None
    model = _with_one_more_server(engine.model, delay, reach, devices)
    start, copies = Pick([m], model.sites[:1].tolist()), min(model.databases, m)
    search = _core.LeastTotal(instance_of(model), 1, copies, Rules(model).core, start, 0, _EFFORT)
    search.run(lambda: None, allowance.threads, allowance.seconds())
    servers, sites = search.pick()
    total = min(search.mean_bound(), search.mean()) * model.devices
    bound = round(total) if total < _core.EXACT_TOTALS else floor(total * (1 - 1e-6))
    return Pick([i for i in servers if i != m], sites), bound


def _with_one_more_server(model: Model, delay: float, reach: Flags, devices: Integers) -> Model:
    """With a terminal for each group."""
    backbone = sites = None
    if model.has_database:
        is_near = (model.server_delay <= delay) & (model.server_delay < inf)
        backbone, sites = np.pad(np.where(is_near, 0, inf), (0, 1)), model.sites.tolist()
    problem = Problem(
        np.c_[np.where(reach, 0, inf), np.ones(len(reach))],
        backbone,
        np.r_[model.slots(), model.devices],
        database_sites=sites,
        demand=devices,
        max_servers=model.most_open + 1,
        keep_servers=[*model.kept, model.servers.count],
        databases=model.databases,
        cost=None if model.budget is None else np.r_[model.costs.amounts, 0],
        budget=model.budget,
    )
    return model_of(problem)
