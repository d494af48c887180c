"""What may be built, whatever it is worth."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.highs import Solver
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._engines.infeasible import fewest_with_room, too_few_slots
from edgealloc._model.costs import money
from edgealloc._model.model import Model

_MODERATE = 1e6


def needs_of(model: Model) -> _core.Needs:
    copies = min(model.databases, model.servers.count)
    return _core.Needs(copies, model.survive, model.feeds_needed, model.must_be_fed())


class Rules:
    def __init__(self, model: Model) -> None:
        self._model, self._limits = model, model.limits()
        self.core = _core.Rules([(costs.tolist(), most) for costs, most in self._limits])

    def allow(self, servers: list[int]) -> bool:
        return all(limit.allows(servers) for limit in self._limits)

    def allow_fractions(self, servers: Integers, shares: Floats) -> bool:
        return all(costs[servers] @ shares <= most + 1e-6 for costs, most in self._limits)

    def first_that_fit(self, ranked: list[int]) -> list[int]:
        """Each of these servers in turn, if there is still room for it."""
        chosen: list[int] = []
        left = np.array([limit.most for limit in self._limits])
        costs = np.array([limit.costs for limit in self._limits])
        for server in ranked:
            if (costs[:, server] <= left).all():
                chosen.append(server)
                left -= costs[:, server]
        return chosen

    def impose(
        self, solver: Solver, servers: Integers, sites: Integers, which: Any = slice(None)
    ) -> None:
        """On a program with a 0/1 variable for each of these servers, and some for sites."""
        for costs, most in self._limits:
            solver.add_limit(servers, costs[which], most)
        solver.add_limit(sites, np.ones_like(sites), self._model.databases)

    def shares(self) -> Floats:
        """What each server takes of the budget, or else of the count, in moderate numbers."""
        costs, most = self._limits[-1]
        return costs / max(most / _MODERATE, 1)

    def lack_of_room(self) -> InfeasibleError | None:
        """The error, if the largest servers that may open have too few slots."""
        model = self._model
        if not model.most_open < min(fewest_with_room(model), model.servers.count):
            return None
        by_size = np.argsort(-model.slots(), kind="stable")
        others = by_size[~np.isin(by_size, model.kept)][: self._limits[0].most]
        largest = np.union1d(others, np.array(model.kept, np.intp))
        with_kept = f", the {len(model.kept):,} kept among them," if model.kept else ""
        slots = (
            f"with max_servers={model.max_servers}, the largest servers{with_kept} have "
            f"{counted(model.room(largest), 'slot')}"
        )
        return too_few_slots(model, slots, largest)

    def too_poor(self, budget: float, low: float, high: float) -> InfeasibleError:
        """With bounds on the least budget that has a plan."""
        least = money(high) if low == high else f"between {money(low)} and {money(high)}"
        advice = f"; the least that will do is {least}" if high < inf else ""
        return InfeasibleError(
            f"a budget of {money(budget)} is too small for any plan{advice}",
            np.flatnonzero(self._model.weights),
        )

    def too_strict(self) -> InfeasibleError:
        """The error for a problem that only these rules make impossible."""
        model, limits = self._model, []
        if model.max_servers is not None:
            limits.append(f"max_servers={model.max_servers}")
        if model.databases > 1:
            limits.append(f"databases={model.databases}")
        return InfeasibleError(
            f"with {' and '.join(limits)}, no choice serves everyone, as too many pairs are "
            "forbidden; allow more",
            np.flatnonzero(model.weights),
        )
