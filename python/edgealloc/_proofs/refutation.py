"""Having HiGHS confirm that no choice meets a certificate, with none of the solver's code.

It gets rounded rows that admit every choice that the true ones admit, and what it finds is judged
in integers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.highs import Inequalities, any_choice
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.problem import Problem, model_of

_LARGEST_FACTOR = 1 << 16


class Demands(NamedTuple):
    """The open servers' `slots` meet each of the `needs`. Where none of a `reach` is open, its
    `devices` go unserved, and there are at most `outliers` such."""

    slots: Integers
    needs: Integers
    reach: Flags
    devices: Integers
    outliers: int


class _Row(NamedTuple):
    variables: Integers  # the servers, and then the sites
    factors: Any
    need: int
    excuse: int = -1


def counterexample(problem: Problem, feeds: Flags, demands: Demands) -> Flags | None:
    """Open servers that the problem allows, that allowed sites feed, and that meet the demands."""
    m, (slots, needs, reach, devices, outliers) = model_of(problem).servers.count, demands
    rows, losses = list(_rows(feeds, demands)), devices[devices <= outliers] / outliers
    is_site = np.arange(m + len(feeds)) >= m
    costs = ~is_site
    costs[problem.keep_servers] = False
    groups = [(costs, model_of(problem).others), (is_site, min(problem.databases, m))]
    # Each round rules out a choice that only the rounding let through.
    while (choice := any_choice(_stacked(rows, losses), groups, Budget())) is not None:
        is_open = choice.chosen[:m]
        wanting = list(slots[slots[:, is_open].astype(object).sum(axis=1) < needs] > 0)
        if devices[lost := ~(reach & is_open).any(axis=1)].sum() > outliers:
            wanting.append(reach[lost].any(axis=0))
        if not wanting:
            return is_open
        rows += (_one_of(servers & ~is_open) for servers in wanting)
    return None


def _rows(feeds: Flags, demands: Demands) -> Iterator[_Row]:
    m, (slots, needs, reach, devices, outliers) = feeds.shape[1], demands
    for server, sites in enumerate(map(np.flatnonzero, feeds.T)):
        yield _Row(np.r_[server, m + sites], np.r_[-1, np.ones(len(sites))], 0)
    for own, need in zip(slots, needs.tolist(), strict=True):
        yield from _rounded(own, need, 0)
        # So the sites must feed as many slots. A sum is exact, or else it is above the need.
        if (fed := np.minimum(feeds @ own.astype(float), need)).min() < need:
            yield from _rounded(fed.astype(np.int64), need, m)
    excuses = np.where(devices <= outliers, np.cumsum(devices <= outliers) - 1, -1)
    for servers, excuse in zip(reach, excuses.tolist(), strict=True):
        yield _one_of(servers)._replace(excuse=excuse)
        if not (feeding := np.any(feeds[:, servers], axis=1)).all():
            yield _one_of(np.r_[np.zeros(m, bool), feeding])._replace(excuse=excuse)


def _one_of(servers: Flags) -> _Row:
    return _Row(np.flatnonzero(servers), np.ones(np.count_nonzero(servers)), 1)


def _rounded(slots: Integers, need: int, first: int) -> Iterator[_Row]:
    """The row, and a second that says how many variables it takes, both in small numbers."""
    variables = np.flatnonzero(slots)
    largest = int(slots.max(initial=1))
    whole, rest = divmod(need - 1, largest)
    # With c <= whole variables that have over `rest`, the others must bring whole + 1 - c times it.
    for cap, total in {largest: need, rest + 1: (whole + 1) * (rest + 1)}.items():
        unit = -(-cap // _LARGEST_FACTOR)
        factors = -(-np.minimum(slots[variables], cap) // unit)
        yield _Row(first + variables, factors, min(-(-total // unit), factors.sum() + 1))


def _stacked(rows: list[_Row], losses: Floats) -> Inequalities:
    variables, factors, needs, excuses = zip(*rows, strict=True)
    return Inequalities(
        np.cumsum([0, *map(len, variables)], dtype=np.int32),
        np.concatenate(variables).astype(np.int32),
        np.concatenate(factors).astype(float),
        np.array(needs, float),
        np.array(excuses, np.int32),
        losses,
    )
