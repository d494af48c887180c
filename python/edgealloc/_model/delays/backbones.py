"""The delays between servers: stored, or absent. Those from coordinates are in `geography`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from edgealloc._base.types import Floats, frozen, frozen_state


class Backbone(ABC):
    """An m x m matrix that may not exist yet. Row j is from a database on server j."""

    @property
    @abstractmethod
    def matrix(self) -> Floats:
        """All of it, read-only."""

    def rows(self, sites: Any) -> Floats:
        """The rows of a few sites."""
        return np.asarray(self.matrix[sites])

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
