"""The tables of servers, of the slowest terminals and of failover."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.units import PLAIN_DIGITS, Scale, scale_for
from edgealloc._base.wording import counted, escaped, listing
from edgealloc._model.problem import model_of
from edgealloc._planning.failover import Failover
from edgealloc._views.report.facts import Facts
from edgealloc._views.report.words import percent

_SLOWEST = 10


class Cell(NamedTuple):
    """A number sorts by its `value`, and a name by its `full` text. A `bar` is from 0 to 1."""

    text: str
    value: float | None = None
    full: str | None = None
    tags: tuple[str, ...] = ()
    bar: float | None = None


class Table(NamedTuple):
    """Cells by heading, and the server that each row is about."""

    columns: dict[str, list[Cell]]
    servers: list[int]
    remark: str = ""


_NOTHING = Cell("\N{EN DASH}", -1)


def servers(facts: Facts) -> Table:
    """All but the closed ones, the busiest first."""
    problem, load = facts.problem, facts.allocation.load
    order = np.lexsort((~facts.is_database, np.arange(len(load)) != facts.worst_server, -load))
    shown: list[int] = order[(~facts.is_closed | facts.is_database)[order]].tolist()
    columns = {
        "Server": [_server(facts, i, tags(facts, i)) for i in shown],
        "Load": _counts(load[shown]),
        "Capacity": _counts(problem.capacity[shown]),
        "Used": [_share(load[i], problem.capacity[i]) for i in shown],
    }
    if model_of(problem).demand is not None:
        columns["Terminals"] = _counts(facts.terminals[shown])
    for heading, delays in ("Mean delay", facts.mean), ("Worst delay", facts.worst):
        columns[heading] = [
            _delay(facts, facts.scale, delays[i]) if load[i] else _NOTHING for i in shown
        ]
    if model_of(problem).has_database:
        columns["From database"] = [
            _delay(facts, facts.scale, facts.feed[i], "no path") for i in shown
        ]
    if facts.allocation._copies:
        columns["Nearest copy"] = [_server(facts, facts.feeders[i]) for i in shown]
    closed = len(load) - len(shown)
    return Table(columns, shown, f"Not listed: {counted(closed, 'closed site')}." * bool(closed))


def slowest(facts: Facts) -> Table:
    problem, worst = facts.problem, facts.slowest(_SLOWEST)
    terminals, servers, devices = (column[worst] for column in facts.served)
    names = model_of(problem).terminals.short(terminals)
    columns = {
        "Terminal": [
            Cell(name, full=escaped(model_of(problem).terminals[k]))
            for name, k in zip(names, terminals, strict=True)
        ],
        "Server": [_server(facts, i) for i in servers],
    }
    columns["Delay"] = [_delay(facts, facts.scale, delay) for delay in facts.delays[worst]]
    if model_of(problem).demand is not None:
        columns["Devices"] = _counts(devices)
    return Table(columns, servers.tolist())


def failover(facts: Facts, losses: Failover) -> Table:
    """The gravest loss first."""
    rows = [loss for loss in losses if losses._exists[loss.server]]
    rows.sort(key=lambda loss: (-loss.delay, -loss.displaced))
    unit, before = model_of(facts.problem).unit, facts.allocation.delay
    digits = max(scale_apart(unit, before, *loss[2:]).digits for loss in losses)
    scale = scale_for(unit, (delay for loss in rows for delay in loss[2:]), digits)
    columns = {
        "Lost server": [_server(facts, loss.server, tags(facts, loss.server)) for loss in rows],
        "Displaced": _counts(loss.displaced for loss in rows),
        "Delay": [_delay(facts, scale, loss.delay) for loss in rows],
        "Reoptimized": [_delay(facts, scale, loss.reoptimized_delay) for loss in rows],
    }
    if fatal := [loss.server for loss in rows if loss.delay == math.inf]:
        which = "any one of " * (len(fatal) > 1) + listing(map(facts.server, fatal), len(fatal), 5)
        which = "any one server" if len(fatal) == len(rows) > 1 else which
        remark = f"After the loss of {which}, the displaced cannot all be served."
    elif rows and rows[0].delay > before:
        remark = (
            f"The plan survives the loss of any one server. That of {facts.server(rows[0].server)} "
            f"costs most: the delay becomes {scale(rows[0].delay)}."
        )
    else:
        remark = "The plan survives the loss of any one server, with no higher delay."
    return Table(columns, [loss.server for loss in rows], remark)


def tags(facts: Facts, server: int) -> tuple[str, ...]:
    is_closed = facts.is_closed[server]
    applies = {
        "database": facts.is_database[server],
        "bottleneck": server == facts.worst_server,
        "kept": server in model_of(facts.problem).kept,
        "idle": not is_closed and not facts.allocation.load[server],
        "closed": is_closed,
    }
    return tuple(tag for tag, is_so in applies.items() if is_so)


def _server(facts: Facts, server: int, tags: tuple[str, ...] = ()) -> Cell:
    return Cell(
        facts.names[server], full=escaped(model_of(facts.problem).servers[server]), tags=tags
    )


def _counts(counts: Iterable[float]) -> list[Cell]:
    return [Cell("unlimited" if n == math.inf else f"{int(n):,}", float(n)) for n in counts]


def _share(load: int, capacity: float) -> Cell:
    if not 0 < capacity < math.inf:
        return _NOTHING
    share = float(load / capacity)
    return Cell(percent(share), share, bar=share)


def _delay(facts: Facts, scale: Scale, delay: float, never: str = "impossible") -> Cell:
    """With as many decimals in each row as the plan's delay has, so that a column lines up."""
    if delay == math.inf:
        return Cell(never, math.inf)
    size = facts.allocation.delay * scale.factor
    if scale.digits == PLAIN_DIGITS or not 0.1 <= size < 1e6:  # as where the unit is unknown
        return Cell(scale(delay), float(delay))
    decimals = max(scale.digits - 1 - math.floor(math.log10(size)), 0)
    return Cell(f"{delay * scale.factor:,.{decimals}f} {scale.unit or ''}".rstrip(), float(delay))
