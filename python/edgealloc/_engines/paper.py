"""The engine for the paper's two methods, and what they cannot take."""

from __future__ import annotations

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._engines import ilp
from edgealloc._engines.fixed import Fixed, instance_of
from edgealloc._engines.infeasible import naming_bad_delays
from edgealloc._model.model import Model
from edgealloc._model.options import beyond_the_paper
from edgealloc._model.problem import Problem

_MOST_EDGES = 250_000_000  # Algorithm 1 sorts them all, at 16 bytes each


class Paper(Fixed):
    def __init__(self, problem: Problem, allowance: Allowance, method: str) -> None:
        super().__init__(problem, allowance)
        if method not in ("incremental", "ilp"):
            raise InputError(
                f"method is {method!r}; it must be 'threshold', 'incremental' or 'ilp'"
            )
        self.model.delays.require_in_memory(f"method {method!r}")
        if refusal := _refusal(self.model, method):
            raise InputError(f"{refusal}; use the default method, 'threshold'")
        self._method = method

    def optimum(self, refine: bool = False) -> _core.Optimum:
        if self._method == "ilp":
            with naming_bad_delays(self.model):
                found = ilp.solve_ilp(self.model, instance_of(self.model), self.allowance)
        else:
            found = self._run(_core.Instance.incremental, instance_of(self.model))
        # Only the threshold method finds all the sites that reach the optimum, as refining needs.
        return super().optimum(refine) if refine else found


def _refusal(model: Model, method: str) -> str | None:
    if reason := beyond_the_paper(model):
        return f"method {method!r} {reason}"
    n, m = model.delays.shape
    pairs, limit = ((n + m) * m, ilp.MAX_PAIRS) if method == "ilp" else (n * m, _MOST_EDGES)
    if pairs > limit:
        return f"this problem has {pairs:,} pairs, and method {method!r} takes at most {limit:,}"
    return None
