"""The least mean in normal running, among the placements on one pick that survive.

The least mean of all placements often survives. If not, terminals are lumped into *cells*, each
within one group, and the linear program places the cells at their mean delays. Its prices give a
bound that holds for all terminals, and split each cell by where its terminals would rather be. Once
no cell splits, the bound is met. The program so stays small, however many the terminals are.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._engines.engine import Plan
from edgealloc._engines.siting.judge import on_pick
from edgealloc._engines.survival.groups import Groups
from edgealloc._engines.survival.pick import Grouping, OnPick
from edgealloc._engines.survival.placing import Refuted, Relaxed, free_of_cost
from edgealloc._engines.survival.program import prices_of
from edgealloc._model.problem import problem_of
from edgealloc._model.shares import Shares, share_delays, shares_of

TOLERANCE = 1e-7  # within which a total counts as proven
_USUAL_GAP = 5e-4
_FEW_TERMINALS = 300  # so many get a proof even without a gap


class Examined(NamedTuple):
    """The mean and its bound count the outliers as unserved. With no plan, the mean is inf."""

    plan: Plan | None
    mean: float
    bound: float


def least_mean_on(own: OnPick, delay: float, gap: float | None, to_beat: float) -> Examined:
    """It gives up once it is clear that the mean is no lower than `to_beat`."""
    model, grouping = own.model, own.grouped(delay)
    if isinstance(own.place(grouping.groups), Refuted):
        return Examined(None, np.inf, np.inf)
    plain = on_pick(model, own.pick, own.allowance).within(delay)
    shares = shares_of(problem_of(model), plain.assignment, plain.splits)
    placement = _placement(own, grouping, shares)
    is_all_used = placement[:, -1].sum() == model.outliers
    if is_all_used and own.placing.survives(grouping.groups, placement, model.outliers):
        plan = Plan(own.pick, plain._replace(delay=grouping.threshold))
        mean = _mean_of(own, plan)
        return Examined(plan, mean, mean)
    if gap is None and model.terminals.count <= _FEW_TERMINALS:
        with suppress(InputError):  # the devices are too many for a proof, and none was asked for
            return _Cells(own, grouping).least_mean(0.0, to_beat)
    return _Cells(own, grouping).least_mean(gap, to_beat)


def _placement(own: OnPick, grouping: Grouping, shares: Shares) -> Integers:
    shape = len(grouping.groups.devices), len(own.servers) + 1
    columns = np.full(own.model.servers.count + 1, shape[1] - 1)
    columns[own.servers] = np.arange(len(own.servers))
    entries = grouping.group_of[shares.terminals] * np.int64(shape[1]) + columns[shares.servers]
    return np.bincount(entries, shares.devices, shape[0] * shape[1]).astype(np.int64).reshape(shape)


def _mean_of(own: OnPick, plan: Plan) -> float:
    problem, assignment, splits = problem_of(own.model), plan.placed.assignment, plan.placed.splits
    shares = shares_of(problem, assignment, splits)
    weights = shares.devices / (own.model.devices - own.model.outliers)
    return float(np.nansum(share_delays(problem, assignment, splits, shares) * weights))


class _Cells:
    def __init__(self, own: OnPick, grouping: Grouping) -> None:
        self._own, self._grouping, model = own, grouping, own.model
        self._outliers, self._served = model.outliers, model.devices - model.outliers
        self._weights = model.weights.astype(float)
        self._allowed = free_of_cost(grouping.groups, model.outliers)
        # With 0 where a device may not be, so that they can be added up.
        delays = model.delays.between(np.arange(model.terminals.count), own.servers)
        delays[self._allowed[grouping.group_of, :-1] > 0] = 0
        typical = (self._weights / model.devices) @ (delays / len(own.servers)).sum(axis=1)
        self._unit = max(typical, delays.max() * 1e-9) or 1.0
        self._delays = np.asfortranarray(np.c_[delays / self._unit, np.zeros(len(delays))])
        self._split_by(grouping.group_of, self._paid(self._allowed).argmin(axis=1))

    def least_mean(self, gap: float | None, to_beat: float) -> Examined:
        placing, bound = self._own.placing, 0.0
        wanted = max(_USUAL_GAP if gap is None else gap / 2, TOLERANCE)
        # Each round but the last splits a cell.
        while True:
            groups, costs = self._groups, self._costs()
            relaxed = placing.relaxed(groups, costs, self._outliers)
            paid, own_bound = self._priced(relaxed)
            if (bound := max(bound, own_bound)) >= to_beat:
                return Examined(None, np.inf, bound)
            used = relaxed.placement > 0
            mean = float(costs[used] @ relaxed.placement[used]) / self._served * self._unit
            if mean <= bound * (1 + wanted):
                break
            self._split_by(self._cell_of, paid.argmin(axis=1))
            if len(self._groups.devices) == len(groups.devices):
                groups, costs = self._groups, self._costs()
                break
        plan = self._dealt(placing.made_whole(groups, costs, relaxed.placement, self._outliers))
        mean = _mean_of(self._own, plan)
        if gap is None or mean <= bound * (1 + max(gap, TOLERANCE)):
            return Examined(plan, mean, min(bound, mean))
        return self._proven(paid, (mean - own_bound) / self._unit * self._served)

    def _proven(self, paid: Floats, excess: float) -> Examined:
        """No better plan has a device that pays `excess` more than it must, so few are free."""
        is_likely = paid - paid.min(axis=1, keepdims=True) <= excess * (1 + 1e-6) + 1e-9
        is_in_doubt = np.count_nonzero(is_likely, axis=1) > 1
        alone = np.where(is_in_doubt, paid.shape[1] + is_in_doubt.cumsum(), paid.argmin(axis=1))
        self._split_by(self._grouping.group_of, alone)
        costs = np.where(is_likely[self._some], self._costs(), np.inf)
        origin = np.zeros(costs.shape, np.int64)
        origin[np.arange(len(costs)), paid[self._some].argmin(axis=1)] = self._groups.devices
        plan = self._dealt(self._own.placing.least(self._groups, costs, origin, self._outliers, 0))
        mean = _mean_of(self._own, plan)
        return Examined(plan, mean, mean)

    def _split_by(self, cell_of: Integers, choice: Integers) -> None:
        keys = cell_of * np.int64(choice.max() + 1) + choice
        _, self._some, cell_of = np.unique(keys, return_index=True, return_inverse=True)
        self._cell_of, self._group = cell_of.astype(np.int32), self._grouping.group_of[self._some]
        devices = np.bincount(cell_of, self._weights).astype(np.int64)
        self._groups = Groups(self._grouping.groups.reach[self._group], devices)

    def _costs(self) -> Floats:
        sums = [np.bincount(self._cell_of, self._weights * column) for column in self._delays.T]
        means = np.transpose(sums) / np.maximum(self._groups.devices, 1)[:, None]
        return np.asarray(means + self._allowed[self._group])

    def _paid(self, prices: Floats) -> Floats:
        """By each terminal in each column, with these prices for each group."""
        return np.asarray(self._delays + prices[self._grouping.group_of])

    def _priced(self, relaxed: Relaxed) -> tuple[Floats, float]:
        """What each terminal would pay, and the bound on the mean that follows."""
        cuts, reach = self._own.placing.cuts, self._grouping.groups.reach
        prices = np.c_[
            prices_of(cuts, relaxed.weights, reach), np.full(len(reach), relaxed.unserved)
        ]
        paid = self._paid(prices + self._allowed)
        worth = (
            relaxed.weights @ [float(cut.room) for cut in cuts] + relaxed.unserved * self._outliers
        )
        return paid, (self._weights @ paid.min(axis=1) - worth) / self._served * self._unit

    def _dealt(self, placement: Integers | None) -> Plan:
        if placement is None:
            raise RuntimeError("HiGHS found no placement, although one is known")
        return self._own.dealt(
            Grouping(self._grouping.threshold, self._groups, self._cell_of), placement
        )
