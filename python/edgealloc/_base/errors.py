"""The exceptions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgealloc._base.console import printable


class EdgeallocError(Exception):
    """The base of edgealloc's own errors."""

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(EdgeallocError, ValueError):
    """The input is malformed. The message names the argument or file, and the place in it.

    It is also a ValueError.
    """


class InfeasibleError(EdgeallocError):
    """No allocation exists.

    Attributes
    ----------
    terminals : ndarray of int
        Positions of terminals that cannot all be served.
    servers : ndarray of int
        Positions of the servers that they compete for; empty if they reach none.
    """

    def __init__(self, message: str, terminals: ArrayLike = (), servers: ArrayLike = ()) -> None:
        super().__init__(message)
        self.terminals = np.asarray(terminals, dtype=np.intp)
        self.servers = np.asarray(servers, dtype=np.intp)


class VerificationError(EdgeallocError):
    """An allocation is not what it claims to be. The message names what fails."""


class TimeLimitError(TimeoutError):
    """A time limit has ended a search. Each function says which of the fields it fills in."""

    def __init__(
        self,
        message: str,
        *,
        best: Any = None,  # an Allocation
        lower_bound: float = 0.0,
        min_servers: int | None = None,
        min_cost: float | None = None,
        curve: Any = None,
    ) -> None:
        super().__init__(message)
        self.best, self.lower_bound = best, lower_bound
        self.min_servers, self.min_cost, self.curve = min_servers, min_cost, curve


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a search that had a plan. `best` is its allocation."""

    def __init__(
        self, *, best: Any = None, min_servers: int | None = None, min_cost: float | None = None
    ) -> None:
        super().__init__()
        self.best, self.min_servers, self.min_cost = best, min_servers, min_cost
