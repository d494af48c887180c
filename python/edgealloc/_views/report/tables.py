"""The tables of servers, of the slowest terminals and of failover."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.units import PLAIN_DIGITS, Scale, scale_for
from edgealloc._base.wording import counted, escaped, listing
from edgealloc._model.prices import has_costs, money_column
from edgealloc._planning.failover import Failover, ServerLoss
from edgealloc._views.report.words import percent
from edgealloc._views.scene import Scene

_SLOWEST = 10


class Cell(NamedTuple):
    """A number sorts by its `value`, and a name by its `full` text. A `bar` is from 0 to 1."""

    text: str
    value: float | None = None
    full: str | None = None
    tags: tuple[str, ...] = ()
    bar: float | None = None


class PageTable(NamedTuple):
    """Cells by heading, and the server that each row is about."""

    columns: dict[str, list[Cell]]
    servers: list[int]
    remark: str = ""


_NOTHING = Cell("\N{EN DASH}", -1)


def servers(scene: Scene) -> PageTable:
    """All but the closed ones, the busiest first."""
    load = scene.load
    order = np.lexsort((~scene.is_database, ~scene.is_bottleneck, -load))
    shown: list[int] = order[scene.exists[order]].tolist()
    columns = {
        "Server": [_server(scene, i, scene.tags(i)) for i in shown],
        "Load": _counts(load[shown]),
    }
    if scene.model.survive:
        columns["Reserve"] = _counts(scene.reserve[shown])
    columns["Capacity"] = _counts(scene.capacity[shown])
    if not scene.model.survive:  # or it would count the reserve as free
        columns["Used"] = [_share(load[i], scene.capacity[i]) for i in shown]
    if has_costs(scene.model):
        amounts = scene.model.costs.amounts[shown].tolist()
        columns["Cost"] = list(map(Cell, money_column(amounts), amounts))
    owners, devices = scene.served.servers, scene.served.devices
    if scene.counts_devices:
        columns["Terminals"] = _counts(np.bincount(owners, minlength=len(load))[shown])
    mean = np.bincount(owners, scene.delays * devices, len(load)) / np.maximum(load, 1)
    worst = np.zeros(len(load))
    np.maximum.at(worst, owners, scene.delays)
    for heading, delays in ("Mean delay", mean), ("Worst delay", worst):
        columns[heading] = [_delay(scene, delays[i]) if load[i] else _NOTHING for i in shown]
    if scene.databases:
        columns["From database"] = [_delay(scene, scene.feed[i], never="no path") for i in shown]
    if len(scene.databases) > 1:
        columns["Nearest copy"] = [_server(scene, scene.feeders[i]) for i in shown]
    remarks = (
        ["The reserve is kept free for the loss of another server."] if scene.model.survive else []
    )
    if scene.databases and scene.model.survive:
        columns["After a loss"] = [
            _delay(scene, scene.worst_feed[i], never="no path") for i in shown
        ]
        remarks.append(
            "“After a loss” is the delay from the database once the nearest copy is lost."
        )
    if closed := len(load) - len(shown):
        remarks.append(f"Not listed: {counted(closed, 'closed site')}.")
    return PageTable(columns, shown, " ".join(remarks))


def slowest(scene: Scene) -> PageTable:
    names, worst = scene.model.terminals, scene.slowest(_SLOWEST)
    terminals, servers = scene.served.terminals[worst], scene.served.servers[worst]
    named = zip(terminals, names.short(terminals), strict=True)
    columns = {
        "Terminal": [Cell(name, full=escaped(names[k])) for k, name in named],
        "Server": [_server(scene, i) for i in servers],
        "Delay": [_delay(scene, delay) for delay in scene.delays[worst]],
    }
    if scene.counts_devices:
        columns["Devices"] = _counts(scene.served.devices[worst])
    return PageTable(columns, servers.tolist())


def failover(scene: Scene, losses: Failover) -> PageTable:
    """The gravest loss first."""
    rows = [loss for loss in losses if scene.exists[loss.server]]
    rows.sort(key=lambda loss: (-loss.delay, -loss.displaced))
    unit, before = scene.model.unit, scene.delay
    digits = max(scale_apart(unit, before, *_delays_after(loss)).digits for loss in losses)
    scale = scale_for(unit, (delay for loss in rows for delay in _delays_after(loss)), digits)
    columns = {
        "Lost server": [_server(scene, loss.server, scene.tags(loss.server)) for loss in rows],
        "Displaced": _counts(loss.displaced for loss in rows),
        "Delay": [_delay(scene, loss.delay, scale) for loss in rows],
        "Reoptimized": [_delay(scene, loss.reoptimized_delay, scale) for loss in rows],
    }
    if fatal := [loss.server for loss in rows if loss.delay == math.inf]:
        which = listing(map(scene.name, fatal), len(fatal), 5)
        if len(fatal) > 1:
            which = "any one server" if len(fatal) == len(rows) else f"any one of {which}"
        remark = f"After the loss of {which}, the displaced cannot all be served."
    elif rows and rows[0].delay > before:
        remark = (
            f"The plan survives the loss of any one server. That of {scene.name(rows[0].server)} "
            f"costs most: the delay becomes {scale(rows[0].delay)}."
        )
    else:
        remark = "The plan survives the loss of any one server, with no higher delay."
    return PageTable(columns, [loss.server for loss in rows], remark)


def _delays_after(loss: ServerLoss) -> tuple[float, float]:
    return loss.delay, loss.reoptimized_delay


def _server(scene: Scene, server: int, tags: tuple[str, ...] = ()) -> Cell:
    names = scene.model.servers
    return Cell(names.short([server])[0], full=escaped(names[server]), tags=tags)


def _counts(counts: Iterable[float]) -> list[Cell]:
    return [Cell("unlimited" if n == math.inf else f"{int(n):,}", float(n)) for n in counts]


def _share(load: int, capacity: float) -> Cell:
    if not 0 < capacity < math.inf:
        return _NOTHING
    share = float(load / capacity)
    return Cell(percent(share), share, bar=share)


def _delay(
    scene: Scene, delay: float, scale: Scale | None = None, never: str = "impossible"
) -> Cell:
    """With as many decimals in each row as the plan's delay has, so that a column lines up."""
    if delay == math.inf:
        return Cell(never, math.inf)
    scale = scale or scene.scale
    size = scene.delay * scale.factor
    if scale.digits == PLAIN_DIGITS or not 0.1 <= size < 1e6:  # as where the unit is unknown
        return Cell(scale(delay), float(delay))
    decimals = max(scale.digits - 1 - math.floor(math.log10(size)), 0)
    return Cell(f"{delay * scale.factor:,.{decimals}f} {scale.unit or ''}".rstrip(), float(delay))
