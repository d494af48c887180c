"""The pick that serves the most within a delay.

This is a least total, if a device costs 0 where it is served and 1 on one more server that stands
for the unserved. A short search for that mostly settles it where no capacity or database binds.
The descent over the number of outliers does the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from math import floor, inf
from typing import TYPE_CHECKING

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import Interrupted, TimeLimitError
from edgealloc._base.types import Flags, Integers
from edgealloc._base.wording import sentence
from edgealloc._engines.engine import Pick, Plan, silent
from edgealloc._engines.siting.judge import grouped
from edgealloc._engines.siting.mean import least_total
from edgealloc._engines.siting.outliers import Unserved
from edgealloc._model.allocation import Allocation
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, model_of

if TYPE_CHECKING:
    from edgealloc._engines.siting.engine import Siting

_EFFORT = 500_000_000  # in delays visited
_MOST_CELLS = 1 << 24  # of the problem with one more server


def most_served(
    engine: Siting, start: Plan, delay: float, update: Callable[[str], None]
) -> Allocation:
    def bounds() -> str:
        return f"the fewest unserved are between {search.low:,} and {search.high:,}"

    def best() -> Allocation:
        plan = engine.plan_within((search.best or start).pick, delay)
        return engine.with_its_outliers(engine.resited(plan))

    if not engine.model.devices:
        return engine.with_its_outliers(start)
    search = Unserved(engine, start, delay, lambda: update(sentence(bounds())))
    try:
        if found := _as_least_total(engine, delay):
            pick, search.low = found
            plan = engine.plan_within(pick, delay)
            search.accept(plan, search.level_of(plan, inf))
        search.close()
    except TimeoutError as passed:
        raise TimeLimitError(f"{passed}; {bounds()}", best=best()) from None
    except KeyboardInterrupt:
        raise Interrupted(best=best()) from None
    return best()


def _as_least_total(engine: Siting, delay: float) -> tuple[Pick, int] | None:
    """A pick, and a lower bound on the unserved. None if the problem is not of that kind."""
    m, allowance = engine.model.servers.count, engine.allowance
    if engine.model.survive:
        return None
    reach, devices, _ = grouped(engine.model, delay, allowance)
    if (len(reach) + m) * m > _MOST_CELLS:
        return None
    model = _with_one_more_server(engine.model, delay, reach, devices)
    start = Pick([m], model.sites[:1].tolist())
    search = least_total(model, delay=1, start=start, gap=0, effort=_EFFORT)
    search.run(silent, None, allowance.threads, allowance.seconds())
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
