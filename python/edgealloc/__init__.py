"""Exact, proven and fast placement of a database and terminals on edge servers."""

from edgealloc import networks
from edgealloc._base.errors import EdgeallocError, InfeasibleError, InputError, VerificationError
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc._planning.capacity import capacity_curve, required_capacity
from edgealloc._planning.evaluate import evaluate
from edgealloc._planning.explain import explain
from edgealloc._planning.failover import failover
from edgealloc._solving.solve import solve
from edgealloc._solving.verify import verify
from edgealloc._views.plot import plot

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
