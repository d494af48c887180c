"""What a plan keeps or is allowed, and does not use, and why."""

from __future__ import annotations

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import model_of
from edgealloc._model.site_roles import feeders_of, standby_servers

_MOST_TOLD = 5  # kept servers that get a sentence each


def idleness(allocation: Allocation) -> list[str]:
    """A sentence for each such thing. It reads the delays."""
    model = model_of(allocation.problem)
    if not allocation.load.any():
        return []
    is_needed = (allocation.load > 0) | standby_servers(allocation)
    idle = [server for server in model.kept if not is_needed[server]]
    sentences = [
        f"Server {model.servers.in_short([server])} is kept, but idle: {_why(allocation, server)}."
        for server in idle[:_MOST_TOLD]
    ]
    if rest := idle[_MOST_TOLD:]:
        sentences.append(f"Also kept, but idle: {model.servers.in_short(rest)}.")
    return sentences + (_unused_copies(allocation) if model.has_database else [])


def _why(allocation: Allocation, server: int) -> str:
    model, delay = model_of(allocation.problem), allocation.delay

    def beyond(other: float) -> str:
        scale = scale_apart(model.unit, delay, other)
        return f"{scale(other)} away, beyond the plan's delay of {scale(delay)}"

    if model.capacity[server] == 0:
        return "it has no capacity"
    if (feed := model.feed(allocation.databases)[server]) > delay:
        return "no database reaches it" if feed == np.inf else f"the database is {beyond(feed)}"
    has_devices = model.weights > 0
    there = model.delays.assigned(np.full(model.terminals.count, server))[has_devices]
    if (nearest := there.min()) > delay:
        is_cut_off = nearest == np.inf
        return (
            "no terminal reaches it" if is_cut_off else f"the nearest terminal is {beyond(nearest)}"
        )
    if (there >= allocation.terminal_delays[has_devices]).all():
        return "every terminal has a server that is at least as near"
    return "the plan meets its delay without it"


def _unused_copies(allocation: Allocation) -> list[str]:
    model, sites = model_of(allocation.problem), allocation.databases
    sentences = []
    feeders = feeders_of(allocation)[allocation.application_servers]
    if idle := [site for site in sites if site not in feeders]:
        why = "it stands by for the loss of another" if model.survive else "each has a nearer copy"
        sentences += [
            f"The database on {name} feeds no server: {why}." for name in model.servers.short(idle)
        ]
    if spare := min(model.databases, len(model.sites)) - len(sites):
        why = "the plan meets its delay without"
        if allocation.certificate is not None:
            why = "the delay would be no lower with"
        allowed = counted(model.databases, "database")
        verb, them = ("is", "it") if spare == 1 else ("are", "them")
        sentences.append(f"Of the {allowed} allowed, {spare:,} {verb} not used: {why} {them}.")
    return sentences
