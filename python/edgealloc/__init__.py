"""Exact, proven and fast placement of a database and terminals on edge servers."""

from importlib import import_module
from typing import TYPE_CHECKING

from edgealloc._base.errors import EdgeallocError, InfeasibleError, InputError, VerificationError
from edgealloc._engines.solve import solve
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem
from edgealloc._model.sites import Sites
from edgealloc._proofs.verify import verify

__version__ = "0.1.0"

__all__ = [
    "Allocation",
    "EdgeallocError",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Sites",
    "VerificationError",
    "budget_curve",
    "capacity_curve",
    "cheapest",
    "evaluate",
    "explain",
    "failover",
    "fewest_servers",
    "files",
    "least_mean",
    "mean_curve",
    "most_served",
    "networks",
    "plot",
    "rebalance",
    "report",
    "required_capacity",
    "server_curve",
    "solve",
    "verify",
]

# Tracebacks and pickles name the public path.
for _name in __all__:
    if isinstance(globals().get(_name), type):
        globals()[_name].__module__ = __name__

# The tools are loaded when first used, so that nobody waits for those of others.
if TYPE_CHECKING:
    from edgealloc import files, networks
    from edgealloc._planning.capacity import capacity_curve, required_capacity
    from edgealloc._planning.coverage import most_served
    from edgealloc._planning.evaluate import evaluate
    from edgealloc._planning.explain import explain
    from edgealloc._planning.failover import failover
    from edgealloc._planning.mean import least_mean, mean_curve
    from edgealloc._planning.money import budget_curve, cheapest
    from edgealloc._planning.rebalance import rebalance
    from edgealloc._planning.servers import fewest_servers, server_curve
    from edgealloc._views.plot import plot
    from edgealloc._views.report import report
else:
    _HOMES = {
        "budget_curve": "._planning.money",
        "capacity_curve": "._planning.capacity",
        "cheapest": "._planning.money",
        "evaluate": "._planning.evaluate",
        "explain": "._planning.explain",
        "failover": "._planning.failover",
        "fewest_servers": "._planning.servers",
        "files": ".files",
        "least_mean": "._planning.mean",
        "mean_curve": "._planning.mean",
        "most_served": "._planning.coverage",
        "networks": ".networks",
        "plot": "._views.plot",
        "rebalance": "._planning.rebalance",
        "report": "._views.report",
        "required_capacity": "._planning.capacity",
        "server_curve": "._planning.servers",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = import_module(_HOMES[name], __name__)
        globals()[name] = home if _HOMES[name] == f".{name}" else getattr(home, name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
