"""The answer in sentences and in a few figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted, listing, sentence
from edgealloc._model.allocation import lower_bound_of, splits_of
from edgealloc._model.problem import model_of
from edgealloc._views.report.facts import Facts


class Figure(NamedTuple):
    label: str
    value: str
    remark: str


def answer(facts: Facts, optimum: float | None) -> str:
    allocation, problem = facts.allocation, facts.problem
    served = int(allocation.load.sum())
    if not served:
        return f"No {model_of(problem).noun} is served."
    who = counted(model_of(problem).devices, model_of(problem).noun)
    if served < model_of(problem).devices:
        who = f"{served:,} of {who}"
    elif served > 1:
        who = f"all {who}"
    servers = counted(len(allocation.application_servers), "server")
    verb = "is" if served == 1 else "are"
    delay = "a delay of " * (not model_of(problem).unit) + _delay(facts, optimum).replace(
        " ", "\xa0"
    )
    text = f"{who} {verb} served within {delay}, by {servers}"
    if allocation._copies:
        text += f" and {counted(len(allocation.databases), 'database')}"
    elif model_of(problem).has_database:
        text += f", with the database on {facts.server(allocation.database)}"
    return sentence(f"{text}.")


def standing(facts: Facts, optimum: float | None) -> tuple[bool, str]:
    """Whether the delay is proven to be the least, and that in words."""
    allocation = facts.allocation
    if allocation.certificate is not None or allocation.delay in (
        optimum,
        lower_bound_of(allocation),
    ):
        return True, "Proven optimal: no allocation has a lower delay."
    if optimum is not None:
        least = scale_apart(model_of(facts.problem).unit, optimum, allocation.delay)(optimum)
        return False, f"Valid, but not optimal: {least} is possible."
    if (bound := lower_bound_of(allocation)) is None:
        return False, "Valid, but not proven optimal: another allocation may have a lower delay."
    least = scale_apart(model_of(facts.problem).unit, bound, allocation.delay)(bound)
    return False, f"Not proven optimal: time ran out. The optimum is at least {least}."


def figures(facts: Facts, optimum: float | None) -> list[Figure]:
    allocation, problem = facts.allocation, facts.problem
    served, used = int(allocation.load.sum()), allocation.application_servers
    is_access = facts.worst_share is not None
    path = "terminal to server" if is_access else "database to server"
    found = [Figure("Largest delay", _delay(facts, optimum), path if served else "")]
    if served:
        mean = facts.scale(float(facts.mean @ allocation.load) / served)
        found.append(Figure("Mean delay", mean, f"{model_of(problem).noun} to server"))
    among = counted(
        model_of(problem).servers.count, "candidate" if problem.max_servers else "server"
    )
    limit = f"at most {problem.max_servers:,}, " if problem.max_servers else ""
    found.append(Figure("Servers in use", f"{len(used):,}", f"{limit}of {among}"))
    if served and np.isfinite(slots := problem.capacity[used].sum(dtype=float)):
        full = int((allocation.load[used] == problem.capacity[used]).sum())
        how_many = f"{full:,} are" if full > 1 else "1 is" if full else "none is"
        remark = f"of their slots; {how_many} full"
        found.append(Figure("Capacity used", percent(served / slots), remark))
    if unserved := model_of(problem).devices - served:
        found.append(Figure("Unserved", f"{unserved:,}", f"of {problem.outliers:,} allowed"))
    return found


def particulars(facts: Facts) -> list[str]:
    """Where the bottleneck and the databases are, and which terminals are not served whole."""
    allocation, problem = facts.allocation, facts.problem
    found = [_bottleneck(facts, facts.worst_server)] if facts.worst_server is not None else []
    if allocation._copies:
        sites = listing(map(facts.server, allocation.databases))
        found.append(f"The databases are on {sites}.")
    split = (
        np.empty(0, int)
        if splits_of(allocation) is None
        else np.unique(splits_of(allocation)[:, 0])
    )
    for state, terminals in ("Split", split), ("With unserved devices", facts.unserved.terminals):
        if len(terminals):
            label = state if model_of(problem).demand is not None else "Unserved"
            found.append(f"{label}: {_some_terminals(facts, terminals)}.")
    return found


def percent(share: float) -> str:
    """Only all is 100%, and only nothing is 0%."""
    if 0 < share < 0.01:
        return "<1%"
    return f"{min(share, 0.99) if share < 1 else share:.0%}"


def _bottleneck(facts: Facts, server: int) -> str:
    if facts.worst_share is None:
        start = f"the database on {facts.server(facts.feeders[server])}"
    else:
        start = _some_terminals(facts, facts.served.terminals[[facts.worst_share]])
    return f"The bottleneck is the path from {start} to {facts.server(server)}."


def _some_terminals(facts: Facts, terminals: Integers) -> str:
    names = model_of(facts.problem).terminals.in_short(terminals, 5)
    return f"terminal{'s' * (len(terminals) > 1)} {names}"


def _delay(facts: Facts, optimum: float | None) -> str:
    delay, bound = facts.allocation.delay, lower_bound_of(facts.allocation) or optimum
    return scale_apart(model_of(facts.problem).unit, delay, delay if bound is None else bound)(
        delay
    )
