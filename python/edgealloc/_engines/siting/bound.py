"""Checking a lower bound that an unfinished search has claimed."""

from __future__ import annotations

from contextlib import suppress

from edgealloc._base.budget import Budget
from edgealloc._engines.siting.search import Search
from edgealloc._model.problem import Problem, model_of


class _SettledError(Exception):
    """One of the search's bounds has passed the claim."""


def delay_below(problem: Problem, bound: float, budget: Budget) -> float | None:
    """The delay of an allocation that beats the bound, if there is one.

    This repeats the search only as far as the one that made the claim, and not to the optimum.
    """

    def stop_once_settled(low: float, high: float) -> None:
        if not low < bound <= high:
            raise _SettledError

    model_of(problem).delays.require_in_memory("checking a lower bound")
    search = Search(problem, budget, stop_once_settled)
    with suppress(_SettledError):
        search.minimise(model_of(problem).others)
    return search.high if search.high < bound else None
