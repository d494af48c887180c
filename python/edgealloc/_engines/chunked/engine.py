"""The engine for a Dask array: as for fixed servers, but from the summaries of its blocks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn, cast

from edgealloc import _core
from edgealloc._engines.chunked.client import problem_within, solve_blocks
from edgealloc._engines.engine import Step
from edgealloc._engines.fixed import Fixed
from edgealloc._engines.infeasible import naming_bad_delays
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.terms import Terms

if TYPE_CHECKING:
    from edgealloc._model.delays.chunked.array import Chunked


class Distributed(Fixed):
    def optimum(self, refine: bool = False) -> _core.Optimum:
        if refine:
            self.model.delays.require_in_memory("refine='mean'")
        with naming_bad_delays(self.model):
            return solve_blocks(self._chunked.row_blocks, self.model.terms(), self.allowance)

    def within(self, delay: float) -> NoReturn:
        self._chunked.require_in_memory("the least mean within a delay")

    def sweep_losses(self, allocation: Allocation, step: Step) -> None:
        return None

    def sweep_capacities(self, falling: Sequence[int], step: Step) -> None:
        return None

    def _within(self, terms: Terms, delay: float) -> _core.Instance:
        with naming_bad_delays(self.model):
            return problem_within(self._chunked.row_blocks, terms, delay, self.allowance)

    @property
    def _chunked(self) -> Chunked:
        return cast("Chunked", self.model.delays)
