"""The exceptions."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from edgealloc._base.console import printable


class EdgeallocError(Exception):
    """The base of edgealloc's own errors."""

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(EdgeallocError, ValueError):
    """The input is malformed. The message names the argument or file, and the place in it."""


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
