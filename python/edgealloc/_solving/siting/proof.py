"""Checking the certificate of a choice of servers and databases, with none of the solver's code.

Each row is a set A of servers. Its terminals X have no server outside A below the delay. Open
servers y that served everyone below the delay would have

    sum over i of min(capacity[i], devices of X below the delay from i) * y[i] >= |X| - outliers.

The rows are a proof if no choice meets them all, which HiGHS is asked to confirm. It gets rounded
rows that admit every choice that the true ones admit, and what it finds is judged in integers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.errors import VerificationError
from edgealloc._base.highs import Inequalities, any_choice
from edgealloc._base.types import Floats, Integers
from edgealloc._model.problem import Problem

_PAIRS_AT_ONCE = 1 << 22
_LARGEST_FACTOR = 1 << 16


class Choices:
    """The certificate's rows. Like `Cuts`, it counts block by block, and then judges the counts."""

    def __init__(self, problem: Problem, certificate: Any, delay: float) -> None:
        self._problem, self._delay, m = problem, np.float64(delay), problem._servers.count
        rows = np.asarray(certificate)
        if rows.shape[1:] != (m,) or rows.dtype != bool:
            raise VerificationError(f"certificate must be an array of bool with {m} columns")
        self._outside = (~rows).astype(np.float32)

    def no_counts(self) -> Integers:
        """For each row, the devices of X near each server, and last all of them."""
        return np.zeros((len(self._outside), self._outside.shape[1] + 1), np.int64)

    def count(self, block: Floats, demand: Integers | None, counts: Integers) -> None:
        packed = np.packbits(np.ascontiguousarray(block < self._delay), axis=1)
        keys, which = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], return_inverse=True)
        bits = keys.view(np.uint8).reshape(len(keys), packed.shape[1])
        near = np.unpackbits(bits, axis=1, count=block.shape[1]).astype(np.float32)
        # Floats count exactly up to the most devices that there can be.
        devices = np.c_[near, np.ones(len(near))] * np.bincount(which, demand, len(keys))[:, None]
        step = 1 + _PAIRS_AT_ONCE // (1 + len(near))
        for first in range(0, len(counts), step):
            inside = self._outside[first : first + step] @ near.T == 0
            counts[first : first + step] += (inside @ devices).astype(np.int64)

    def check(self, counts: Integers) -> None:
        problem, m = self._problem, self._problem._servers.count
        needs = counts[:, -1] - min(problem.outliers, problem._devices)
        slots = np.minimum(counts[:, :-1], problem._slots())[needs > 0]
        needs = needs[needs > 0]
        feeds = problem.server_delay[problem.database_sites] < self._delay
        # The variables are the servers, and then the sites. An open server needs one that feeds it.
        rows = [
            _row(np.r_[-1, np.ones(f.sum())], np.r_[i, m + np.flatnonzero(f)], 0)
            for i, f in enumerate(feeds.T)
        ]
        for own, need in zip(np.minimum(slots, needs[:, None]), needs.tolist(), strict=True):
            rows += _rounded(own, need, 0)
            # So the sites must feed as many slots. A sum is exact, or else it is above the need.
            if (fed := np.minimum(feeds @ own.astype(float), need)).min() < need:
                rows += _rounded(fed.astype(np.int64), need, m)
        is_site = np.arange(m + len(feeds)) >= m
        costs = ~is_site
        costs[problem.keep_servers] = False
        groups = [(costs, problem._allowance.others(m)), (is_site, min(problem.databases, m))]

        # Each round rules out a choice that only the rounding let through.
        while (chosen := any_choice(_stacked(rows), groups, Budget())) is not None:
            is_open = chosen[:m]
            short = np.flatnonzero(slots[:, is_open].astype(object).sum(axis=1) < needs)
            if not len(short):
                raise VerificationError(
                    "the certificate does not rule out a lower delay: its rows are all met by "
                    + (
                        problem._servers.describe_all(np.flatnonzero(is_open))
                        if is_open.any()
                        else "no server at all"
                    )
                )
            for more in map(np.flatnonzero, (slots[short] > 0) & ~is_open):
                rows.append(_row(np.ones(len(more)), more, 1))


_Row = tuple[Floats, Integers, int]


def _row(factors: Any, variables: Any, need: int) -> _Row:
    return factors, variables, need


def _rounded(slots: Integers, need: int, first: int) -> Iterator[_Row]:
    """The row, and a second that says how many variables it takes, both in small numbers."""
    variables = np.flatnonzero(slots)
    largest = int(slots.max(initial=1))
    whole, rest = divmod(need - 1, largest)
    # With c <= whole variables that have over `rest`, the others must bring whole + 1 - c times it.
    for cap, total in {largest: need, rest + 1: (whole + 1) * (rest + 1)}.items():
        unit = -(-cap // _LARGEST_FACTOR)
        factors = -(-np.minimum(slots[variables], cap) // unit)
        yield factors.astype(float), first + variables, min(-(-total // unit), factors.sum() + 1)


def _stacked(rows: list[_Row]) -> Inequalities:
    factors, variables, needs = zip(*rows, strict=True)
    starts = np.cumsum([0, *map(len, variables)], dtype=np.int32)
    return Inequalities(
        starts,
        np.concatenate(variables).astype(np.int32),
        np.concatenate(factors),
        np.array(needs, float),
    )
