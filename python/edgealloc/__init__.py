"""Exact, proven and fast placement of a database and terminals on edge servers."""

from edgealloc import networks
from edgealloc._allocation import Allocation
from edgealloc._errors import EdgeallocError, InfeasibleError, InputError, VerificationError
from edgealloc._planning.capacity import capacity_curve, required_capacity
from edgealloc._planning.evaluate import evaluate
from edgealloc._planning.explain import explain
from edgealloc._planning.failover import failover
from edgealloc._plot import plot
from edgealloc._problem import Problem
from edgealloc._sites import Sites
from edgealloc._solve import solve
from edgealloc._verify import verify

__version__ = "0.1.0"

__all__ = [
    "Allocation",
    "EdgeallocError",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Sites",
    "VerificationError",
    "capacity_curve",
    "evaluate",
    "explain",
    "failover",
    "networks",
    "plot",
    "required_capacity",
    "solve",
    "verify",
]

# Tracebacks and pickles name the public path, so that the private modules are free to move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
