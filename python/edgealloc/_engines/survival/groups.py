"""Terminals that reach the same of a pick's servers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.types import Flags, Integers


class Groups(NamedTuple):
    reach: Flags  # a row for each group, and a column for each of the pick's servers
    devices: Integers

    def can_be_served(self) -> Flags:
        """It takes a server and a backup."""
        return np.asarray(self.reach.sum(axis=1) >= 2)


def merged(reach: Flags, devices: Integers) -> tuple[Groups, Integers]:
    """With equal rows as one, and the group of each row."""
    packed = np.packbits(np.c_[reach, np.zeros(len(reach), bool)], axis=1)  # never 0 bytes wide
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}")[:, 0]
    _, some, group_of = np.unique(keys, return_index=True, return_inverse=True)
    # Floats count exactly up to the most devices that there can be.
    return Groups(reach[some], np.bincount(group_of, devices, len(some)).astype(np.int64)), group_of
