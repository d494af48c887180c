"""Checking the certificate of a choice of servers and databases, with none of the solver's code.

Each row is a set A of servers. Its terminals X have no server outside A below the delay. Open
servers y that served everyone below the delay would have

    sum over i of min(capacity[i], devices of X below the delay from i) * y[i] >= |X| - outliers.

Also, those that reach just the usable servers of A go unserved unless one of these is open, and for
all rows together they must be within the outliers. If no choice meets all that, this is a proof.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.model import Model
from edgealloc._proofs.refutation import Demands, Refutation

_PAIRS_AT_ONCE = 1 << 22


class ChoiceProof:
    """The certificate's rows. Like `Cuts`, it counts block by block, and then judges the counts."""

    def __init__(self, model: Model, certificate: Flags, delay: float) -> None:
        self._model, self._delay = model, np.float64(delay)
        self._outside = (~certificate).astype(np.float32)
        # What each site counts toward the feeds that a server needs. Its own copy gives them all.
        self._feeds = (model.server_delay[model.sites] < self._delay).astype(np.int8)
        self._feeds[np.arange(len(model.sites)), model.sites] *= model.feeds_needed
        self._usable = (self._feeds.sum(axis=0) >= model.feeds_needed) & (model.capacity > 0)
        self._reach = certificate & self._usable
        # Of rows that are alike in this, only one counts those terminals.
        self._row_of = {key: k for k, key in enumerate(keys_of(self._reach).tolist())}

    def no_counts(self) -> Integers:
        """For each row: the devices of X near each server, all of X, and those with just A."""
        return np.zeros((len(self._outside), self._outside.shape[1] + 2), np.int64)

    def count(self, block: Floats, demand: Integers | None, counts: Integers) -> None:
        near, which = distinct_rows(block < self._delay)
        # Floats count exactly up to the most devices that there can be.
        devices, is_confined = np.bincount(which, demand, len(near)), np.zeros(len(near), bool)
        sums = np.c_[near, np.ones(len(near))] * devices[:, None]
        step = 1 + _PAIRS_AT_ONCE // (1 + len(near))
        for first in range(0, len(counts), step):
            inside = self._outside[first : first + step] @ near.T.astype(np.float32) == 0
            counts[first : first + step, :-1] += (inside @ sums).astype(np.int64)
            is_confined |= inside.any(axis=0)
        self._confine(near[is_confined], devices[is_confined])
        if self._model.outliers:
            for key, count in zip(keys_of(near & self._usable).tolist(), devices, strict=True):
                if key in self._row_of:
                    counts[self._row_of[key], -1] += int(count)

    def check(self, counts: Integers) -> None:
        model = self._model
        outliers, alone = min(model.outliers, model.devices), counts[:, -1]
        needs = counts[:, -2] - outliers
        slots = np.minimum(np.minimum(counts[:, :-2], model.slots()), needs[:, None])
        demands = Demands(
            slots[needs > 0], needs[needs > 0], self._reach[alone > 0], alone[alone > 0], outliers
        )
        if (is_open := self._refutation(demands).counterexample()) is not None:
            servers = np.flatnonzero(is_open)
            by = model.servers.describe_all(servers) if len(servers) else "no server at all"
            raise VerificationError(
                f"the certificate does not rule out a lower delay: its rows are all met by {by}"
            )

    def _confine(self, near: Flags, devices: Any) -> None:
        """Sees the groups of each block that are in some row's X."""

    def _refutation(self, demands: Demands) -> Refutation:
        return Refutation(self._model, self._feeds, demands)


def distinct_rows(rows: Flags) -> tuple[Flags, Integers]:
    """And which of them each row is."""
    _, some, which = np.unique(keys_of(rows), return_index=True, return_inverse=True)
    return rows[some], which


def keys_of(rows: Flags) -> Any:
    """One value for each row, to sort and compare."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    packed = packed if packed.shape[1] else np.zeros((len(rows), 1), np.uint8)
    return packed.view(f"V{packed.shape[1]}")[:, 0]
