"""What is left to decide of a surviving plan once its pick is made."""

from __future__ import annotations

import sys
from bisect import bisect_left
from math import inf
from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._engines.engine import Pick, Plan, placed_as
from edgealloc._engines.fixed import instance_of
from edgealloc._engines.infeasible import naming_bad_delays
from edgealloc._engines.siting.judge import grouped
from edgealloc._engines.survival.groups import Groups, merged
from edgealloc._engines.survival.placing import Placing, Refuted, free_of_cost
from edgealloc._model.model import Model

_VALUES_AT_ONCE = 1 << 12


class Grouping(NamedTuple):
    """The terminals at one threshold."""

    threshold: float
    groups: Groups
    group_of: Integers


class OnPick:
    def __init__(self, model: Model, pick: Pick, allowance: Allowance) -> None:
        self.model, self.allowance = model, allowance
        self.pick = pick = Pick(sorted({*pick.servers, *model.kept}), pick.sites)
        self.servers = np.array(pick.servers, np.int32)
        slots = model.slots()[self.servers]
        self._feed = np.where(slots > 0, model.feed(pick.sites)[self.servers], inf)
        self.placing = Placing(slots, allowance)
        self._feed_of_kept = float(
            self._feed[np.isin(self.servers, model.must_be_fed())].max(initial=0)
        )

    def floor(self) -> float:
        """The least delay if every device could move when a server is lost."""
        return max(self._feed_of_kept, self.worst_loss()[0])

    def worst_loss(self) -> tuple[float, int]:
        """The highest optimum without one of the servers, and that server."""
        instance, allowance = instance_of(self.model.on(*self.pick)), self.allowance
        with naming_bad_delays(self.model):
            return _core.worst_loss(instance, allowance.threads, allowance.seconds())

    def optimum(self, low: float, high: float = inf) -> Plan | None:
        """With the least delay, which is not below `low`. A finite `high` is known to do."""
        if low < high:
            low = max(low, self.floor())
        if low == inf:
            return None
        if (plan := self.within(low)) is not None:
            return plan
        if high == inf:
            high = sys.float_info.max
            if not self._survives_within(high):
                return None
        # Each round leaves fewer delays between one that does not do and one that does.
        while values := self._some_between(low, high):
            first = bisect_left(values, True, key=self._survives_within)
            if first > 0:
                low = values[first - 1]
            if first < len(values):
                high = values[first]
        return self.within(high)

    def within(self, delay: float) -> Plan | None:
        """It leaves few unserved. Its own delay may be lower than the one that it is given."""
        grouping = self.grouped(delay)
        placement = self.serving_most(grouping.groups) if self._feed_of_kept <= delay else None
        return None if placement is None else self.dealt(grouping, placement)

    def place(self, groups: Groups) -> Integers | Refuted:
        """Any placement that survives, within the outliers."""
        return self.placing.find(groups, min(self.model.outliers, self.model.devices))

    def serving_most(self, groups: Groups) -> Integers | None:
        placement = self.place(groups)
        if isinstance(placement, Refuted):
            return None
        unserved = int(placement[:, -1].sum())
        if unserved == groups.devices[~groups.can_be_served()].sum():
            return placement
        costs = free_of_cost(groups, unserved)
        costs[:, -1] = 1
        rounded = self.placing.relaxed(groups, costs, unserved).placement
        return self.placing.made_whole(groups, costs, rounded, unserved)

    def grouped(self, delay: float) -> Grouping:
        reach, devices, group_of = grouped(self.model, delay, self.allowance)
        groups, merged_of = self.narrowed(reach, devices, delay)
        return Grouping(
            min(delay, sys.float_info.max), groups, merged_of.astype(np.int32)[group_of]
        )

    def narrowed(self, reach: Flags, devices: Integers, delay: float) -> tuple[Groups, Integers]:
        """From groups by all servers, to those by the pick's that are fed within the delay."""
        return merged(reach[:, self.servers] & self.is_fed(delay), devices)

    def is_fed(self, delay: float) -> Flags:
        return self._feed <= min(delay, sys.float_info.max)

    def dealt(self, grouping: Grouping, placement: Integers) -> Plan:
        """Its delays are the threshold, until it has its backups."""
        served, seconds = placement[:, :-1], self.allowance.seconds()
        instance = instance_of(self.model)
        assignment, splits = _core.deal(instance, grouping.group_of, served, self.servers, seconds)
        load = np.zeros(self.model.servers.count, np.int64)
        load[self.servers] = served.sum(axis=0)
        placed = placed_as(
            assignment,
            splits,
            load,
            database=self.pick.sites[0],
            max_terminal_delay=grouping.threshold,
            max_database_delay=grouping.threshold,
        )
        return Plan(self.pick, placed)

    def _survives_within(self, delay: float) -> bool:
        return not isinstance(self.place(self.grouped(delay).groups), Refuted)

    def _some_between(self, low: float, high: float) -> list[float]:
        """The delays of the pick strictly between the two, ascending, and thinned if many."""

        def thinned(values: Floats) -> Floats:
            values = values[(low < values) & (values < high)]
            return values[:: 1 + len(values) // _VALUES_AT_ONCE]

        parts = [thinned(block[:, self.servers]) for _, block in self.model.delays.blocks()]
        values: list[float] = np.union1d(
            thinned(np.concatenate(parts)), thinned(self._feed)
        ).tolist()
        return values
