"""The tables of servers, of the slowest terminals and of failover."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.units import PLAIN_DIGITS, Scale, scale_for
from edgealloc._base.wording import counted, escaped, percent
from edgealloc._model.prices import has_costs, money_column
from edgealloc._model.site_roles import needed_sites
from edgealloc._planning.failover import Failover, reoptimized_meaning
from edgealloc._views.report.words import cost_title
from edgealloc._views.scene import Scene

_SLOWEST = 10
_MOST_SITES = 20  # on the first screen


class Cell(NamedTuple):
    """A number sorts by its `value`, and a name by its text. A `bar` is from 0 to 1."""

    text: str
    value: float | None = None
    tags: tuple[str, ...] = ()
    bar: float | None = None


class PageTable(NamedTuple):
    """Cells by heading, and the server that each row is about."""

    columns: dict[str, list[Cell]]
    servers: list[int]
    remark: str = ""

    @property
    def least_width(self) -> float:
        """In characters. Names and headings may break into lines, and numbers may not."""
        return sum(
            2.4 + max(*(len(word) + 2 for word in heading.split()), *map(_least_width, cells), 0)
            for heading, cells in self.columns.items()
        )


_NOTHING = Cell("\N{EN DASH}", -1)


def sites(scene: Scene) -> PageTable:
    """The build list in short."""
    needed = needed_sites(scene.allocation)
    databases_first = np.argsort(~scene.is_database[needed], kind="stable")
    shown: list[int] = needed[np.sort(databases_first[:_MOST_SITES])].tolist()
    columns = {
        "Site": [
            _server(scene, i, tuple(t for t in scene.tags(i) if t != "bottleneck")) for i in shown
        ],
        "Load": _counts(scene.load[shown]),
    }
    if has_costs(scene.model):
        columns[cost_title(scene)] = _costs(scene, shown)
    rest = len(needed) - len(shown)
    return PageTable(columns, shown, f"and {rest:,} more" if rest else "")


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
    capacity = np.where(scene.is_closed, 0, scene.capacity)  # a site that only holds a database
    columns["Capacity"] = _counts(capacity[shown])
    if not scene.model.survive:  # or it would count the reserve as free
        columns["Used"] = [_share(load[i], capacity[i]) for i in shown]
    if has_costs(scene.model):
        columns[cost_title(scene)] = _costs(scene, shown)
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
        remarks.append(f"Not listed: {counted(closed, 'site')} not chosen.")
    return PageTable(columns, shown, " ".join(remarks))


def slowest(scene: Scene) -> PageTable:
    names, worst = scene.model.terminals, scene.slowest(_SLOWEST)
    terminals, servers = scene.served.terminals[worst], scene.served.servers[worst]
    columns = {
        "Terminal": [Cell(escaped(names[k])) for k in terminals],
        "Server": [_server(scene, i) for i in servers],
        "Delay": [_delay(scene, delay) for delay in scene.delays[worst]],
    }
    if scene.counts_devices:
        columns["Devices"] = _counts(scene.served.devices[worst])
    return PageTable(columns, servers.tolist())


def failover(scene: Scene, after_loss: Mapping[int, float], losses: Failover | None) -> PageTable:
    """The gravest loss first."""
    lost = sorted(after_loss, key=lambda site: (-after_loss[site], -scene.load[site]))
    delays = {"Delay": [after_loss[site] for site in lost]}
    remark = (
        f"“Delay” is the least when only the displaced {scene.model.noun}s move, into spare slots."
    )
    if scene.model.outliers:
        remark += " Outliers that the plan has not used may be among them."
    if len(scene.databases) == 1:
        remark += " A lost database is taken to be restored on another site."
    if losses is not None:
        delays["Reoptimized"] = [losses[site].reoptimized_delay for site in lost]
        remark += f" “Reoptimized” {reoptimized_meaning(scene.model)}"
    unit, rows = scene.model.unit, list(zip(*delays.values(), strict=True))
    digits = max(scale_apart(unit, scene.delay, *row).digits for row in rows)
    scale = scale_for(unit, (delay for row in rows for delay in row), digits)
    columns = {
        "Lost site": [_server(scene, site, scene.tags(site)) for site in lost],
        "Displaced": _counts(scene.load[lost]),
    }
    for heading, column in delays.items():
        columns[heading] = [_delay(scene, delay, scale) for delay in column]
    return PageTable(columns, lost, remark)


def _least_width(cell: Cell) -> int:
    if cell.value is None:
        return min(len(cell.text) + 10 * len(cell.tags), 13)
    return len(cell.text) + (0 if cell.bar is None else 8)


def _server(scene: Scene, server: int, tags: tuple[str, ...] = ()) -> Cell:
    return Cell(escaped(scene.model.servers[server]), tags=tags)


def _costs(scene: Scene, servers: list[int]) -> list[Cell]:
    """A copy of the database is not paid for."""
    amounts = scene.model.costs.amounts[servers].tolist()
    cells = map(Cell, money_column(amounts), amounts)
    return [
        _NOTHING if scene.is_closed[i] else cell for i, cell in zip(servers, cells, strict=True)
    ]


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
