"""Checking that no choice survives below a delay, with none of the solver's code.

Each row of the certificate must still be met after the loss of any one server or site. A choice
that does so is then tried in full, on just the terminals that the rows confine: a program with a
variable for each group, server and backup must find that too many go unserved.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import Solver, SolverError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.model import Model
from edgealloc._proofs.choices import ChoiceProof, distinct_rows
from edgealloc._proofs.refutation import Demands, Refutation, Row, one_of, rounded


class SurvivalProof(ChoiceProof):
    def __init__(self, model: Model, certificate: Flags, delay: float) -> None:
        super().__init__(model, certificate, delay)
        self._near, self._devices = [np.zeros((0, model.servers.count), bool)], [np.zeros(0)]

    def _confine(self, near: Flags, devices: Floats) -> None:
        self._near.append(near & self._usable)
        self._devices.append(devices)

    def _refutation(self, demands: Demands) -> Refutation:
        near, which = distinct_rows(np.concatenate(self._near))
        devices = np.bincount(which, np.concatenate(self._devices), len(near)).astype(float)
        return _SurvivalRefutation(
            self._model, self._feeds, demands, near[devices > 0], devices[devices > 0]
        )


class _SurvivalRefutation(Refutation):
    def __init__(
        self, model: Model, feeds: Integers, demands: Demands, near: Flags, devices: Floats
    ) -> None:
        super().__init__(model, feeds, demands)
        self._near, self._devices = near, devices

    def _rows(self) -> Iterator[Row]:
        yield from super()._rows()
        yield from (one_of([server]) for server in self._model.must_be_fed())

    def _rows_of(self, slots: Integers, need: int, first: int) -> Iterator[Row]:
        """Whichever is lost, the others must do, so it takes one more than the fewest."""
        yield from super()._rows_of(slots, need, first)
        if first == 0 or self._model.has_database:
            fewest = min(-(-need // int(slots.max(initial=1))), len(slots))
            yield one_of(first + np.flatnonzero(slots))._replace(need=fewest + 1)

    def _objections(self, is_open: Flags) -> list[Row]:
        rows = super()._objections(is_open)
        for slots, need in zip(self._demands.slots, self._demands.needs.tolist(), strict=True):
            rest = slots.copy()
            rest[(slots * is_open).argmax()] = 0
            if sum(rest[is_open].tolist()) < need:
                rows += [*rounded(rest, need, 0), one_of(np.flatnonzero((slots > 0) & ~is_open))]
        if rows or (stuck := self._stuck(is_open)) is None:
            return rows
        return [one_of(np.flatnonzero(self._near[stuck].any(axis=0) & ~is_open))]

    def _stuck(self, is_open: Flags) -> Flags | None:
        """Groups that do not survive on these servers. Fewer of them make a stronger row."""
        everyone = np.ones(len(self._near), bool)
        if (prices := self._prices_if_short(everyone, is_open, whole=False)) is None:
            is_short = self._prices_if_short(everyone, is_open, whole=True) is not None
            return everyone if is_short else None
        priced = prices > 1e-9
        return everyone if self._prices_if_short(priced, is_open, whole=False) is None else priced

    def _prices_if_short(self, groups: Flags, is_open: Flags, whole: bool) -> Floats | None:
        """Of a device in each of the groups, if more than the outliers must go unserved."""
        reach, which = distinct_rows(self._near[groups][:, is_open])
        devices = np.bincount(which, self._devices[groups], len(reach))
        unit = 1.0 if whole else max(devices.sum() / 2**20, 1.0)
        solver = _fewest_unserved(reach, devices / unit, self._model.slots()[is_open] / unit, whole)
        if (found := solver.optimum()) is None:
            raise SolverError("HiGHS found no solution, although serving no one is one")
        doubt = max(1e-3, 1e-6 * unit)
        if found.cost * unit <= self._demands.outliers + doubt:
            return None
        return np.ones(len(which)) if whole else found.duals[which]


def _fewest_unserved(reach: Flags, devices: Floats, slots: Floats, whole: bool) -> Solver:
    """The variables are each group's unserved, each server's load, and then the routes."""
    (groups, servers), others = reach.shape, ~np.eye(reach.shape[1], dtype=bool)
    group, server, backup = np.nonzero(reach[:, :, None] & reach[:, None, :] & others)
    solver = Solver(Allowance())
    unserved = solver.add_variables(groups, 0, np.inf)
    load = solver.add_variables(servers, 0, np.inf)
    routes = solver.add_variables(len(group), 0, np.inf, whole)
    solver.set_costs(unserved, 1)
    solver.add_rows(devices, devices, (unserved, unserved, 1), (group, routes, 1))
    solver.add_rows(0, np.zeros(servers), (server, routes, 1), (np.arange(servers), load, -1))
    pairs, pair = np.unique(server * servers + backup, return_inverse=True)
    takers = pairs % max(servers, 1)
    solver.add_rows(
        -np.inf, slots[takers], (pair, routes, 1), (np.arange(len(pairs)), load[takers], 1)
    )
    return solver
