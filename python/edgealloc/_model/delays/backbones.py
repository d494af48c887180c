"""The delays between servers: stored, or absent. Those from coordinates are in `geography`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, frozen, frozen_state


def require_few(servers: int) -> None:
    """For whatever takes a matrix of them, or a row of the certificate for each."""
    if servers > _core.MAX_SERVERS:
        raise InputError(
            f"the problem has {servers:,} servers. Beyond {_core.MAX_SERVERS:,}, edgealloc only "
            "chooses among them: with max_servers or a budget, unlimited capacity and no database, "
            "and without outliers, survive or a gap. It answers no question about capacity, "
            "coverage or failures, and does not explain or rebalance"
        )


class Backbone(ABC):
    """An m x m matrix that may not exist yet. Row j is from a database on server j."""

    @property
    @abstractmethod
    def matrix(self) -> Floats:
        """All of it, read-only."""

    def rows(self, sites: Any) -> Floats:
        """The rows of a few sites."""
        return np.asarray(self.matrix[sites])

    def paths(self, sites: Any, servers: Any) -> Floats:
        """From any number of sites to a few servers."""
        return np.asarray(self.matrix[np.ix_(sites, servers)])

    def contiguous(self) -> Floats:
        """The matrix as the core reads it."""
        return self.matrix

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(frozen_state(state))


class Stored(Backbone):
    def __init__(self, checked: Floats) -> None:
        self._matrix = frozen(checked)

    @property
    def matrix(self) -> Floats:
        return self._matrix


class Absent(Backbone):
    """That of a problem without a database, in which every delay is 0."""

    def __init__(self, servers: int) -> None:
        self._shape = servers, servers

    @property
    def matrix(self) -> Floats:
        return np.broadcast_to(0.0, self._shape)

    def contiguous(self) -> Floats:
        return np.zeros(self._shape)  # rows never touched take no memory
