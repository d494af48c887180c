"""What may be built, whatever it is worth."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Floats
from edgealloc._base.wording import counted
from edgealloc._engines.infeasible import fewest_with_room, too_few_slots
from edgealloc._model.model import Model


class Limit(NamedTuple):
    """The costs of the chosen variables add up to at most so much."""

    costs: Floats
    most: float


class Rules:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.core = _core.Rules(others=model.others, kept=model.kept)

    def limits(self, size: int) -> list[Limit]:
        """For a program with so many variables: first the servers, then some sites."""
        model = self._model
        is_site = np.arange(size) >= model.servers.count
        is_counted = ~is_site
        is_counted[list(model.kept)] = False
        return [
            Limit(is_counted.astype(float), model.others),
            Limit(is_site.astype(float), min(model.databases, model.servers.count)),
        ]

    def lack_of_room(self) -> InfeasibleError | None:
        """The error, if the largest servers that may open have too few slots."""
        model = self._model
        if not model.most_open < min(fewest_with_room(model), model.servers.count):
            return None
        by_size = np.argsort(-model.slots(), kind="stable")
        others = by_size[~np.isin(by_size, model.kept)][: model.others]
        largest = np.union1d(others, np.array(model.kept, np.intp))
        with_kept = f", the {len(model.kept):,} kept among them," if model.kept else ""
        slots = (
            f"with max_servers={model.max_servers}, the largest servers{with_kept} have "
            f"{counted(model.room(largest), 'slot')}"
        )
        return too_few_slots(model, slots, largest)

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
