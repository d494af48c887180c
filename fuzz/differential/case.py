"""A problem as plain data, and the rules that bind its plans. It knows nothing of edgealloc."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def on_paper(amount: float) -> Decimal:
    return Decimal(str(amount))


@dataclass(frozen=True)
class Case:
    access: Array  # from terminals to servers
    backbone: Array | None  # None without a database
    capacity: Array
    demand: Array
    sites: tuple[int, ...]
    databases: int
    outliers: int
    max_servers: int | None
    kept: tuple[int, ...]
    cost: tuple[float, ...]
    budget: float | None
    survive: bool

    @property
    def servers(self) -> int:
        return len(self.capacity)

    @property
    def devices(self) -> int:
        return int(self.demand.sum())

    @property
    def chooses_servers(self) -> bool:
        return self.max_servers is not None or self.budget is not None

    @property
    def has_choice(self) -> bool:
        return self.chooses_servers or self.databases > 1 or self.survive

    def but(self, **changes: Any) -> "Case":
        return replace(self, **changes)

    def with_capacity(self, slots: float) -> "Case":
        return self.but(capacity=np.full(self.servers, slots))

    def cost_of(self, used: list[int]) -> Decimal:
        """Of these servers and the kept ones."""
        return sum((on_paper(self.cost[i]) for i in {*used, *self.kept}), Decimal(0))

    def may_open(self, used: list[int]) -> bool:
        if len({*used, *self.kept}) > (self.max_servers or inf):
            return False
        return self.budget is None or self.cost_of(used) <= on_paper(self.budget)

    def fed_though_idle(self) -> list[int]:
        return [i for i in self.kept if self.survive and self.devices and self.capacity[i] > 0]

    def choices_of_sites(self) -> list[tuple[int, ...]]:
        """Only the largest, since one more copy never does harm."""
        return list(combinations(self.sites, min(self.databases, len(self.sites))))

    def feeds(self, copies: tuple[int, ...]) -> list[float]:
        """Each server's delay from its nearest copy; to survive, after the worst loss elsewhere."""
        if self.backbone is None:
            return [0.0] * self.servers
        paths, losses = self.backbone.tolist(), [None, *copies] if self.survive else [None]
        return [
            max(
                min((paths[site][i] for site in copies if site != lost), default=inf)
                for lost in losses
                if lost != i
            )
            for i in range(self.servers)
        ]
