"""Where the databases go, once the servers are settled.

A search within a loose delay is content with any sites that feed the servers in time. Placing them
well is a siting problem itself: its terminals are the servers in use, and its servers the sites.
"""

from __future__ import annotations

from math import inf

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Pick, Plan
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem


def resited(model: Model, plan: Plan, allowance: Allowance) -> Plan:
    """With nearer sites, if the databases decide the delay and a short search finds such."""
    from edgealloc._engines.selection import engine_for

    placed = plan.placed
    if placed.max_database_delay <= placed.max_terminal_delay:
        return plan
    paths = model.backbone.rows(model.sites)[:, placed.application_servers].T
    if model.databases == 1:
        chosen = [int(paths.max(axis=0).argmin())]
    else:
        engine = engine_for(
            Problem(paths, None, inf, max_servers=model.databases), allowance.untimed()
        )
        found = engine.least_delay(most=placed.max_database_delay, exact=False).pick
        if found is None:
            return plan
        chosen = found.servers
    sites, longest = model.sites[chosen].tolist(), float(paths[:, chosen].min(axis=1).max())
    delay = max(longest, placed.max_terminal_delay)
    fed = placed._replace(delay=delay, max_database_delay=longest, database=sites[0])
    return Plan(Pick(plan.pick.servers, sites), fed)
