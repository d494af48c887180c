"""The linear program for a placement that survives, and the cuts that it is made of.

A placement has a row for each group. Its columns are the devices on each server, and last those
that go unserved. When server f is lost, those of its devices that reach only a set A of others must
fit there, beside all that A holds. With this *cut* for every f and A, the placement survives
(Hall's theorem). Few cuts matter, and they are found as they are needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._base.highs import Solver, SolverError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._engines.survival.groups import Groups

_MOST_UNITS = 1 << 20  # the devices in all, in a linear program's own unit


class Cut(NamedTuple):
    lost: int | None  # None for normal running
    servers: Flags
    room: int  # their slots

    def confines(self, reach: Flags) -> Flags:
        """The groups that have nowhere else to go from the lost server."""
        elsewhere = ~self.servers
        elsewhere[self.lost] = False
        return np.asarray(~reach[:, elsewhere].any(axis=1))


def prices_of(cuts: Sequence[Cut], weights: Any, reach: Flags) -> Any:
    """What a device of each group pays on each server, if a slot of each cut has its weight."""
    prices = np.zeros(reach.shape, weights.dtype)
    for cut, weight in compress(zip(cuts, weights, strict=True), weights):
        prices[:, cut.servers] += weight
        if cut.lost is not None:
            prices[cut.confines(reach), cut.lost] += weight
    return prices


def too_many(groups: Groups) -> InputError:
    return InputError(
        f"with {groups.devices.sum():,} devices, rounding hides whether a plan survives; "
        "count the demand and the capacities in larger units"
    )


class Program:
    """Its variables say how far a placement is from an origin, which keeps their numbers small."""

    def __init__(
        self, groups: Groups, costs: Floats, origin: Integers, outliers: int, allowance: Allowance
    ) -> None:
        """A cost of inf holds an entry at the origin."""
        self._groups, self._origin, self._allowance = groups, origin, allowance
        self._group, self._column = np.nonzero(costs < np.inf)
        self._costs, self._outliers = costs[self._group, self._column], outliers
        self._has_headroom, self._unit, self._gap, self.cuts = False, 1.0, 0.0, 0

    def relax(self, seek_headroom: bool) -> Program:
        """With fractions. Headroom is the share of its room that every cut has to spare."""
        self._unit = max(int(self._groups.devices.sum()) / _MOST_UNITS, 1.0)
        self._build(whole=False)
        if seek_headroom:
            self._has_headroom = True
            self._solver.set_costs(self._solver.add_variables(1, -np.inf, 1), -_MOST_UNITS)
        return self

    def in_whole_devices(self, gap: float) -> Program:
        self._gap = gap
        self._build(whole=True)
        return self

    def solve(self, cuts: Sequence[Cut]) -> Floats | None:
        """The best step from the origin within these cuts, which start with those it has had."""
        for cut in cuts[self.cuts :]:
            self._add(cut)
        self.cuts = len(cuts)
        try:
            found = self._solver.optimum(self._gap)
        except SolverError as error:
            # No such program is unbounded, so any other end comes of its numbers.
            raise too_many(self._groups) from error
        if found is None:
            return None
        self._found = found
        step = np.zeros(self._origin.shape)
        step[self._group, self._column] = found.values[: len(self._costs)]
        return step * self._unit

    def lacks_headroom(self) -> bool:
        return self._has_headroom and self._found.cost > 0

    def duals(self) -> tuple[Floats, float]:
        """What one more slot of each cut would save, and one more outlier."""
        duals = np.maximum(-self._found.duals, 0)
        return duals[len(duals) - self.cuts :], float(duals[len(duals) - self.cuts - 1])

    def _build(self, whole: bool) -> None:
        """After the entries comes a variable for the change in each column's sum."""
        self._solver = solver = Solver(self._allowance)
        columns, held = self._origin.shape[1], self._origin[self._group, self._column]
        pairs = solver.add_variables(len(held), -held / self._unit, np.inf, whole)
        sums = solver.add_variables(columns, -np.inf, np.inf)
        solver.set_costs(pairs, self._costs)
        left = (self._groups.devices - self._origin.sum(axis=1)) / self._unit
        solver.add_rows(left, left, (self._group, pairs, 1))
        solver.add_rows(0, np.zeros(columns), (self._column, pairs, 1), (range(columns), sums, -1))
        self._sums, self._load = sums, self._origin.sum(axis=0)
        solver.add_rows(
            -np.inf, [(self._outliers - self._load[-1]) / self._unit], (0, sums[-1:], 1)
        )

    def _add(self, cut: Cut) -> None:
        terms = [(0, self._sums[:-1][cut.servers], 1.0)]
        spare = cut.room - int(self._load[:-1][cut.servers].sum())
        if cut.lost is not None:
            confined = cut.confines(self._groups.reach)
            terms.append((0, np.flatnonzero(confined[self._group] & (self._column == cut.lost)), 1))
            spare -= int(self._origin[confined, cut.lost].sum())
        if self._has_headroom:
            terms.append((0, self._sums[-1:] + 1, max(cut.room / self._unit, 1e-6)))
        self._solver.add_rows(-np.inf, [spare / self._unit], *terms)
