"""Completing a plan: each share's backups, the copies that are needed, and the true delays."""

from __future__ import annotations

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Pick, Plan
from edgealloc._engines.fixed import Fixed
from edgealloc._model.backups import Routes, backups_of
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, problem_of
from edgealloc._model.shares import share_delays, shares_of


def completed(model: Model, plan: Plan, allowance: Allowance) -> Plan:
    """With its backups, and a pick of just the open servers.

    When a server is lost, its devices go where their mean delay is least.
    """
    if plan.backups is not None:
        return plan
    problem, placed = problem_of(model), plan.placed
    shares = shares_of(problem, placed.assignment, placed.splits)
    normal = share_delays(problem, placed.assignment, placed.splits, shares)
    longest = float(np.fmax.reduce(normal, initial=0))
    usable = np.array(plan.pick.servers, np.intp)
    usable = usable[model.feed(plan.pick.sites)[usable] <= plan.delay]
    spare = model.slots() - placed.load

    routes, is_open = [], placed.load > 0
    by_server = np.argsort(shares.servers.astype(np.int16), kind="stable")
    ends = np.bincount(shares.servers + 1, minlength=len(spare) + 1).cumsum()
    for lost in placed.application_servers:
        own, others = by_server[ends[lost] : ends[lost + 1]], usable[usable != lost]
        terminals, devices = shares.terminals[own], shares.devices[own]
        delays = model.delays.between(terminals, others)
        moving = Problem(
            delays, None, spare[others], demand=None if model.demand is None else devices
        )
        moved = Fixed(moving, allowance).within(plan.delay)
        rows, backups, devices = shares_of(moving, moved.assignment, moved.splits)
        routes.append(Routes(terminals[rows], np.full(len(rows), lost), others[backups], devices))
        is_open[others[moved.application_servers]] = True
        longest = max(longest, moved.max_terminal_delay)

    servers = np.union1d(np.flatnonzero(is_open), np.array(model.must_be_fed(), np.intp))
    all_routes = Routes(*map(np.concatenate, zip(*routes, strict=True))) if routes else None
    backed = Plan(
        Pick(servers.tolist(), plan.pick.sites),
        placed._replace(max_terminal_delay=longest),
        backups_of(problem, placed.assignment, all_routes),
    )
    return fed_from(model, backed, plan.pick.sites)


def fed_from(model: Model, plan: Plan, sites: list[int]) -> Plan:
    """A plan that has its backups, with those of these sites that it needs, and its true delay."""
    servers = plan.pick.servers
    sites = _needed(model, sites, servers)
    fed = float(model.feed(sites)[servers].max(initial=0))
    delay = max(plan.placed.max_terminal_delay, fed)
    placed = plan.placed._replace(delay=delay, max_database_delay=fed)
    return Plan(Pick(servers, sites), placed, plan.backups)


def _needed(model: Model, sites: list[int], servers: list[int]) -> list[int]:
    """Those that give these servers their feeds: a server's own, or else its two nearest."""
    paths, feed = model.backbone.rows(sites), model.feed(sites)
    needed = set()
    for server in servers:
        if server in sites and paths[sites.index(server), server] == feed[server]:
            needed.add(server)
        else:
            needed.update(sites[k] for k in np.argsort(paths[:, server], kind="stable")[:2])
    return sorted(needed) or sites[:1]
