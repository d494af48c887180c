"""Where the databases go, once the servers are settled.

A search within a loose delay is content with any sites that feed the servers in time. Placing them
well is a siting problem itself: its terminals are the servers in use, and its servers the sites.
"""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Pick, Plan
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem


def feeding_problem(model: Model, servers: list[int]) -> Problem:
    """The one that places the databases for these servers. `sites_of` reads its answer."""
    if not model.survive:
        paths = model.backbone.paths(model.sites, servers).T
        return Problem(paths, None, inf, max_servers=model.databases)
    # Kept servers must be fed, and a terminal that may go unserved asks for nothing more.
    return Problem(
        np.zeros((1, model.servers.count)),
        model.server_delay,
        1,
        outliers=1,
        survive=True,
        keep_servers=servers,
        databases=model.databases,
        database_sites=model.sites.tolist(),
    )


def sites_of(model: Model, answer: Pick) -> list[int]:
    return answer.sites if model.survive else model.sites[answer.servers].tolist()


def nearer_sites(
    model: Model, servers: list[int], than: float, allowance: Allowance
) -> list[int] | None:
    """Those that feed the servers sooner than that, if a short search finds such."""
    from edgealloc._engines.selection import engine_for

    if model.databases == 1:
        longest = model.backbone.paths(model.sites, servers).max(axis=1)
        return [int(model.sites[longest.argmin()])] if longest.min() < than else None
    engine = engine_for(feeding_problem(model, servers), allowance.untimed())
    found = engine.least_delay(most=than, exact=False).pick
    return None if found is None else sites_of(model, found)


def resited(model: Model, plan: Plan, allowance: Allowance) -> Plan:
    """With nearer sites, if the databases decide the delay and a short search finds such."""
    placed = plan.placed
    if placed.max_database_delay <= placed.max_terminal_delay:
        return plan
    servers = placed.application_servers.tolist()
    if (sites := nearer_sites(model, servers, placed.max_database_delay, allowance)) is None:
        return plan
    longest = float(model.feed(sites)[servers].max())
    delay = max(longest, placed.max_terminal_delay)
    fed = placed._replace(delay=delay, max_database_delay=longest, database=sites[0])
    return Plan(Pick(plan.pick.servers, sites), fed)
