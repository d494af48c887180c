"""Having HiGHS confirm that no choice meets a certificate, with none of the solver's code.

It gets rounded rows that admit every choice that the true ones admit, and what it finds is judged
in integers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import Solver
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.costs import Limit
from edgealloc._model.model import Model

_LARGEST_FACTOR = 1 << 16


class Demands(NamedTuple):
    """The open servers' `slots` meet each of the `needs`. Where none of a `reach` is open, its
    `devices` go unserved, and there are at most `outliers` such."""

    slots: Integers
    needs: Integers
    reach: Flags
    devices: Integers
    outliers: int


class Row(NamedTuple):
    variables: Integers  # as in `_choices`
    factors: Any
    need: int


class Refutation:
    def __init__(self, model: Model, feeds: Integers, demands: Demands) -> None:
        self._model, self._feeds, self._demands = model, feeds, demands

    def counterexample(self) -> Flags | None:
        """Open servers that the problem allows, that its sites feed, and that meet the demands."""
        model, (*_, devices, outliers) = self._model, self._demands
        solver = _choices(model, len(self._feeds), devices[devices <= outliers] / outliers)
        rows = list(self._rows())
        # Each round rules out the choice that it found, of which there are finitely many.
        while (is_open := _any_with(solver, rows, model.servers.count)) is not None:
            if not (rows := self._objections(is_open)):
                return is_open
        return None

    def _objections(self, is_open: Flags) -> list[Row]:
        """Rows that rule out a choice which only the rounding let through."""
        slots, needs, reach, devices, outliers = self._demands
        wanting = list(slots[slots[:, is_open].astype(object).sum(axis=1) < needs] > 0)
        if devices[lost := ~(reach & is_open).any(axis=1)].sum() > outliers:
            wanting.append(reach[lost].any(axis=0))
        return [one_of(np.flatnonzero(servers & ~is_open)) for servers in wanting]

    def _rows(self) -> Iterator[Row]:
        feeds, (slots, needs, reach, devices, outliers) = self._feeds > 0, self._demands
        m, needed = feeds.shape[1], self._model.feeds_needed
        for server, sites in enumerate(map(np.flatnonzero, feeds.T)):
            yield Row(np.r_[server, m + sites], np.r_[-needed, self._feeds[sites, server]], 0)
        for own, need in zip(slots, needs.tolist(), strict=True):
            yield from self._rows_of(own, need, 0)
            # So the sites must feed as many slots. A sum is exact, or else it is above the need.
            if (fed := np.minimum(feeds @ own.astype(float), need)).min() < need:
                yield from self._rows_of(fed.astype(np.int64), need, m)
        loss = m + len(feeds)
        for servers, count in zip(reach, devices.tolist(), strict=True):
            excuse = [loss] if count <= outliers else []
            loss += len(excuse)
            yield one_of([*np.flatnonzero(servers), *excuse])
            if not (feeding := np.any(feeds[:, servers], axis=1)).all():
                yield one_of([*(m + np.flatnonzero(feeding)), *excuse])

    def _rows_of(self, slots: Integers, need: int, first: int) -> Iterator[Row]:
        """For a need, on the variables from `first` on."""
        return rounded(slots, need, first)


def hold_to(limits: list[Limit], solver: Solver, servers: Integers) -> None:
    """The last limit's costs also become the objective, for branching to go by."""
    for costs, most in limits:
        solver.add_limit(servers, costs, most)
    costs, most = limits[-1]
    solver.set_costs(servers, costs / max(most / 1e6, 1))


def _choices(model: Model, sites: int, losses: Floats) -> Solver:
    """A program over the servers, the sites, and then the share of each loss that is taken."""
    m, solver = model.servers.count, Solver(Allowance())
    servers, copies = solver.add_flags(m), solver.add_flags(sites)
    taken = solver.add_variables(len(losses), 0, 1)
    hold_to(model.limits(), solver, servers)
    solver.add_rows(-np.inf, [min(model.databases, m)], (0, copies, 1))
    solver.add_loose_limit(taken, losses)
    return solver


def _any_with(solver: Solver, rows: list[Row], servers: int) -> Flags | None:
    """Add the rows, and return open servers that meet them all."""
    owners = np.repeat(np.arange(len(rows)), [len(row.variables) for row in rows])
    variables = np.concatenate([row.variables for row in rows])
    factors = np.concatenate([row.factors for row in rows])
    needs = [row.need for row in rows]
    solver.add_rows(needs, np.full(len(rows), np.inf), (owners, variables, factors))
    found = solver.any_solution()
    return None if found is None else found.values[:servers] > 0.5


def one_of(variables: Any) -> Row:
    return Row(np.array(variables, np.intp), np.ones(len(variables)), 1)


def rounded(slots: Integers, need: int, first: int) -> Iterator[Row]:
    """The row, and a second that says how many variables it takes, both in small numbers."""
    variables = np.flatnonzero(slots)
    largest = int(slots.max(initial=1))
    whole, rest = divmod(need - 1, largest)
    # With c <= whole variables that have over `rest`, the others must bring whole + 1 - c times it.
    for cap, total in {largest: need, rest + 1: (whole + 1) * (rest + 1)}.items():
        unit = -(-cap // _LARGEST_FACTOR)
        factors = -(-np.minimum(slots[variables], cap) // unit)
        yield Row(first + variables, factors, min(-(-total // unit), factors.sum() + 1))
