"""Completing a plan: each share's backups, the copies that are needed, and the true delays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Floats, Integers
from edgealloc._engines.engine import Pick, Plan
from edgealloc._engines.fixed import Fixed
from edgealloc._model.backups import Backups, Routes, backups_of
from edgealloc._model.delays.base import BLOCK_DELAYS
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, problem_of
from edgealloc._model.shares import share_delays, shares_of


class Completed(NamedTuple):
    plan: Plan  # its pick has just the open servers, and the sites that they need
    backups: Backups


def completed(model: Model, plan: Plan, allowance: Allowance) -> Completed:
    """When a server is lost, its devices go where their mean delay is least."""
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
        delays = delays_of(model, terminals, others)
        moving = Problem(
            delays, None, spare[others], demand=None if model.demand is None else devices
        )
        moved = Fixed(moving, allowance).within(plan.delay)
        rows, backups, devices = shares_of(moving, moved.assignment, moved.splits)
        routes.append(Routes(terminals[rows], np.full(len(rows), lost), others[backups], devices))
        is_open[others[moved.application_servers]] = True
        longest = max(longest, moved.max_terminal_delay)

    servers = np.union1d(np.flatnonzero(is_open), np.array(model.must_be_fed(), np.intp))
    sites = _needed(model, plan.pick.sites, servers)
    fed = float(model.feed(sites)[servers].max(initial=0))
    placed = placed._replace(
        delay=max(longest, fed), max_terminal_delay=longest, max_database_delay=fed
    )
    all_routes = Routes(*map(np.concatenate, zip(*routes, strict=True))) if routes else None
    plan = Plan(Pick(servers.tolist(), sites), placed)
    return Completed(plan, backups_of(problem, placed.assignment, all_routes))


def delays_of(model: Model, terminals: Integers, servers: Integers) -> Floats:
    """From these terminals to these servers, without all their rows in memory at once."""
    delays, step = np.empty((len(terminals), len(servers))), 1 + BLOCK_DELAYS // len(model.capacity)
    for first in range(0, len(terminals), step):
        rows = model.delays.rows(terminals[first : first + step])
        rows.take(servers, axis=1, out=delays[first : first + step], mode="clip")
    return delays


def _needed(model: Model, sites: list[int], servers: Integers) -> list[int]:
    """Those that give these servers their feeds: a server's own, or else its two nearest."""
    paths, feed = model.backbone.rows(sites), model.feed(sites)
    needed = set()
    for server in servers.tolist():
        if server in sites and paths[sites.index(server), server] == feed[server]:
            needed.add(server)
        else:
            needed.update(sites[k] for k in np.argsort(paths[:, server], kind="stable")[:2])
    return sorted(needed) or sites[:1]
