"""The one place that picks an engine. Each is imported only when a problem needs it."""

from __future__ import annotations

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Engine
from edgealloc._engines.fixed import Fixed
from edgealloc._model.delays.backbones import require_few
from edgealloc._model.problem import Problem, model_of

MANY_CANDIDATES = 1000


def engine_for(problem: Problem, allowance: Allowance, method: str = "threshold") -> Engine:
    model = model_of(problem)
    if not (model.takes_every_option or model.is_only_a_cover):
        require_few(model.servers.count)
    if method != "threshold":
        from edgealloc._engines.paper import Paper

        return Paper(problem, allowance, method)
    if model.survive:
        from edgealloc._engines.survival.engine import Surviving

        return Surviving(problem, allowance)
    if model.chooses_servers and model.servers.count > MANY_CANDIDATES and not model.outliers:
        from edgealloc._engines.sifting.engine import OnlyCovering, Sifting

        return (OnlyCovering if model.is_only_a_cover else Sifting)(problem, allowance)
    if model.has_limits:
        from edgealloc._engines.siting.engine import Siting

        return Siting(problem, allowance)
    if not model.delays.in_memory:
        from edgealloc._engines.chunked.engine import Distributed

        return Distributed(problem, allowance)
    return Fixed(problem, allowance)
