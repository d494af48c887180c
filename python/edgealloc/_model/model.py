"""A problem as the package holds it: checked, and with all its parts in the open.

Users see a `Problem`, whose few names are a promise. Every other package works on its model.
"""

from __future__ import annotations

from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import delay_fault
from edgealloc._base.types import Floats, Integers, frozen
from edgealloc._base.wording import counted
from edgealloc._model import arguments, matrices
from edgealloc._model.costs import Costs, Limit, one_each
from edgealloc._model.delays.backbones import Absent, Backbone, Stored, require_few
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.terms import Terms
from edgealloc._model.names import Names
from edgealloc._tables.doubts import warn

# Without a database all sites are alike, so the first stands in and no other is ever tried.
STAND_IN_SITE = frozen(np.zeros(1, np.int32))


class Model(NamedTuple):
    delays: Delays
    terminals: Names
    servers: Names
    backbone: Backbone  # the delays between servers
    capacity: NDArray[Any]
    sites: NDArray[np.int32]  # where the database may go, ascending
    devices: int  # in all
    outliers: int = 0
    demand: NDArray[np.int64] | None = None  # None for one device each
    max_servers: int | None = None
    kept: tuple[int, ...] = ()  # ascending
    databases: int = 1  # 1 without a database too, for the site that stands in
    cost: Costs | None = None  # None for 1 each
    budget: float | None = None
    survive: bool = False
    databases_raised: bool = False  # whether 1 was given, and is read as 2 to survive
    unit: str | None = None
    doubts: tuple[str, ...] = ()  # the warnings from reading it

    @property
    def has_database(self) -> bool:
        return type(self.backbone) is not Absent

    @property
    def has_limits(self) -> bool:
        """Whether servers or copies of the database are chosen. The proof then is one by cuts."""
        return self.chooses_servers or self.databases > 1 or self.survive

    @property
    def chooses_servers(self) -> bool:
        """Whether they are counted or paid for. Those that a plan does not open are then closed."""
        return self.max_servers is not None or self.budget is not None

    @property
    def is_only_a_cover(self) -> bool:
        """Whether a plan only has to have each terminal near one of the chosen servers."""
        is_free = not (self.has_database or self.outliers or self.survive)
        has_room = (self.capacity == 0) | (self.capacity >= self.devices)
        return is_free and self.chooses_servers and bool(has_room.all())

    @property
    def takes_every_option(self) -> bool:
        """Among more candidates, a problem can only be a cover."""
        return self.servers.count <= _core.MAX_SERVERS

    @property
    def feeds_needed(self) -> int:
        """How many copies of the database a server must reach, unless it holds one."""
        return 2 if self.survive and self.has_database else 1

    @property
    def costs(self) -> Costs:
        return self.cost or one_each(self.servers.count)

    @property
    def server_delay(self) -> Floats:
        """From each site (row) to each server; all 0 without a database.

        From coordinates, this builds the matrix. `backbone.rows` may spare that.
        """
        return self.backbone.matrix

    @property
    def weights(self) -> NDArray[np.int64]:
        """The devices of each terminal, with or without a demand."""
        if self.demand is None:
            return np.broadcast_to(np.int64(1), self.terminals.count)
        return self.demand

    @property
    def most_open(self) -> int:
        """How many servers may be open, the kept ones among them."""
        return min(self.max_servers or self.servers.count, self.servers.count)

    @property
    def noun(self) -> str:
        """What a slot holds."""
        return "terminal" if self.demand is None else "device"

    def changed(self, **fields: Any) -> Model:
        """With other values in these fields, unchecked. What users give goes by `with_options`."""
        return self._replace(**fields)

    def limits(self) -> list[Limit]:
        """On the open servers: that of `max_servers`, be it given or not, and that of `budget`."""
        count = one_each(self.servers.count).limit(self.most_open, self.kept)
        return [count] if self.budget is None else [count, self.costs.limit(self.budget, self.kept)]

    def may_open(self, servers: Any) -> bool:
        """Whether these and the kept ones are within the limits."""
        return all(limit.allows(servers) for limit in self.limits())

    def without_limits(self) -> Model:
        """With every server open, one database, and no loss to survive."""
        unlimited = self.changed(max_servers=None, budget=None, kept=())
        return unlimited.changed(databases=1, databases_raised=False, survive=False)

    def describe_terminals(self) -> str:
        """As in "3 terminals" and "3 terminals with 40 devices"."""
        text = counted(self.terminals.count, "terminal")
        return text if self.demand is None else f"{text} with {counted(self.devices, 'device')}"

    def slots(self) -> NDArray[np.int64]:
        """The capacities, cut down to the number of devices. Add them up with `room`."""
        slots: NDArray[Any] = np.minimum(self.capacity, self.devices)
        return slots.astype(np.int64, copy=False)

    def room(self, servers: Any = slice(None)) -> int:
        """The slots of these servers in all, which may be more than an int64 holds."""
        return sum(self.slots()[servers].tolist())

    def capacity_at(self, load: float) -> int:
        """The equal capacity at which the devices fill this share of the servers that may open."""
        capacity = arguments.capacity_for_load(load, self.devices, self.most_open)
        if self.max_servers is None and not self.may_open(slice(None)):
            warn(
                f"a load of {load} is a share of all {self.servers.count:,} candidates, so each "
                f"gets {counted(capacity, 'slot')}; the budget opens fewer, so give a capacity"
            )
        return capacity

    def feed(self, sites: Any) -> Floats:
        """Each server's delay from the nearest of these sites. To survive, after the worst loss."""
        paths = self.backbone.rows(sites)
        if self.feeds_needed == 1:
            return np.asarray(paths.min(axis=0))
        feed = (
            np.partition(paths, 1, axis=0)[1] if len(paths) > 1 else np.full(paths.shape[1], np.inf)
        )
        feed[sites] = np.minimum(feed[sites], paths[np.arange(len(paths)), sites])
        return feed

    def must_be_fed(self) -> list[int]:
        """To survive, the kept servers that could hold a device, even if they hold none."""
        return [i for i in self.kept if self.survive and self.devices and self.capacity[i] > 0]

    def terms(self) -> Terms:
        """What the core needs beside the terminals' delays."""
        require_few(self.servers.count)
        outliers = min(self.outliers, self.devices)
        return Terms(self.backbone.contiguous(), self.slots(), self.sites, outliers, self.demand)

    def on(self, servers: Any, sites: Any) -> Model:
        """With no choice left: only these servers, fed from all of these sites.

        The first site stands for them all.
        """
        capacity = np.zeros_like(self.capacity)
        capacity[servers] = self.capacity[servers]
        fixed = self.without_limits().changed(capacity=frozen(capacity))
        if not self.has_database:
            return fixed
        backbone = np.zeros((self.servers.count,) * 2)  # rows never touched take no memory
        backbone[sites[0]] = self.feed(sites)
        return fixed.changed(backbone=Stored(backbone), sites=frozen(np.array(sites[:1], np.int32)))

    def of_servers(self, servers: Integers) -> Model:
        """With just these, ascending, and numbered anew. They include the kept ones and a site."""
        backbone: Backbone = Absent(len(servers))
        sites = STAND_IN_SITE
        if self.has_database:
            backbone = Stored(np.ascontiguousarray(self.backbone.paths(servers, servers)))
            sites = np.flatnonzero(np.isin(servers, self.sites)).astype(np.int32)
        return self.changed(
            delays=self.delays.of_servers(servers),
            servers=Names(self.servers.noun, len(servers)),
            backbone=backbone,
            capacity=self.capacity[servers],
            sites=sites,
            kept=tuple(np.searchsorted(servers, self.kept).tolist()),
            cost=None if self.budget is None else Costs(self.costs.amounts[servers]),
        )

    def relaxed(self) -> Model:
        """With every server open, and if there are several databases, one on every site."""
        if self.databases > 1:
            return self.on(slice(None), self.sites)
        return self.without_limits() if self.has_limits else self

    def without_database(self) -> Model:
        """In which only the terminals' delays count."""
        return self.changed(backbone=Absent(self.servers.count), sites=STAND_IN_SITE, databases=1)

    def with_backbone(self, server_delay: Floats) -> Model:
        """With other delays between the servers."""
        return self.changed(backbone=matrices.backbone(server_delay, self.terminals, self.servers))

    def with_capacity(self, capacity: Any) -> Model:
        """With a capacity in any form that `Problem` takes."""
        return self.changed(capacity=arguments.capacities(capacity, self.servers))

    def with_unit(self, unit: str | None) -> Model:
        return self.changed(unit=unit)

    def with_doubts(self, doubts: list[str]) -> Model:
        return self.changed(doubts=tuple(doubts)) if doubts else self

    def refuse_delay(self, terminal: int, server: int) -> NoReturn:
        """Raise the error for a cell of `terminal_delay` that was found to be bad."""
        names = ""
        if self.terminals.labels is not None or self.servers.labels is not None:
            names = f" ({self.terminals.describe(terminal)}, {self.servers.describe(server)})"
        fault = delay_fault(self.delays.cell(terminal, server)) or "changed during the solve"
        raise InputError(f"terminal_delay[{terminal}, {server}]{names} {fault}") from None
