"""What each site does in an allocation: serving, standing by, feeding others, or nothing."""

from __future__ import annotations

import numpy as np

from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.allocation import Allocation, reserve_of, running_sites
from edgealloc._model.problem import model_of


def copies_of(allocation: Allocation) -> list[int]:
    """The sites that hold a database: none, if the problem has none."""
    return allocation.databases.tolist() if model_of(allocation.problem).has_database else []


def standby_servers(allocation: Allocation) -> Flags:
    """Which servers hold no device until another is lost."""
    return np.asarray((allocation.load == 0) & (reserve_of(allocation) > 0))


def normal_delay(allocation: Allocation) -> float:
    """The largest delay in use while no site is lost."""
    feeds = normal_feed(allocation)[allocation.application_servers]
    return float(np.fmax.reduce(allocation.terminal_delays, initial=feeds.max(initial=0)))


def normal_feed(allocation: Allocation) -> Floats:
    """Each server's delay from its nearest copy of the database."""
    return np.asarray(model_of(allocation.problem).backbone.rows(allocation.databases).min(axis=0))


def feeders_of(allocation: Allocation) -> Integers:
    """The nearest copy of the database, for each server."""
    sites = allocation.databases
    return np.asarray(sites[model_of(allocation.problem).backbone.rows(sites).argmin(axis=0)])


def closed_servers(allocation: Allocation) -> Flags:
    """Which servers a choice leaves out. One of them may still hold a database."""
    is_closed = np.full(len(allocation.load), model_of(allocation.problem).chooses_servers)
    is_closed[allocation.open_servers] = False
    return is_closed


def kept_sites(allocation: Allocation) -> Flags:
    """Which need not be built, as they are kept or were in use before a rebalance."""
    kept = model_of(allocation.problem).kept + running_sites(allocation)
    return np.isin(np.arange(len(allocation.load)), kept)


def needed_sites(allocation: Allocation) -> Integers:
    """The open servers and the sites of the database, the busiest first."""
    sites = np.union1d(allocation.open_servers, np.array(copies_of(allocation), np.intp))
    return sites[np.argsort(-allocation.load[sites], kind="stable")]
