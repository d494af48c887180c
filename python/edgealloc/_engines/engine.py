"""What every engine answers. `selection.engine_for` picks one, and nothing else asks which."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Flags, Integers, Splits, frozen
from edgealloc._model.allocation import Allocation, allocation_of
from edgealloc._model.backups import Backups
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, model_of

if TYPE_CHECKING:
    from edgealloc._model.moves import Deployment

Step = Callable[[], None]  # called as work goes on, to show progress


def silent() -> None:
    """A step that shows nothing."""


class Pick(NamedTuple):
    """The servers that are open, and the sites that hold a copy of the database."""

    servers: list[int]
    sites: list[int]

    @classmethod
    def of(cls, allocation: Allocation) -> Pick:
        servers = (
            allocation.application_servers if allocation.backup is None else allocation.open_servers
        )
        return cls(servers.tolist(), allocation.databases.tolist())

    @classmethod
    def everything(cls, model: Model) -> Pick:
        """All servers and all sites, whatever the limits."""
        return cls(list(range(model.servers.count)), model.sites.tolist())


class Plan(NamedTuple):
    """A pick, and the terminals placed on it."""

    pick: Pick
    placed: _core.Optimum
    backups: Backups | None = None  # of a plan that survives, once they have been found

    @property
    def delay(self) -> float:
        return self.placed.delay


def placed_as(
    assignment: Integers,
    splits: Splits,
    load: Integers,
    *,
    database: int,
    max_terminal_delay: float,
    max_database_delay: float,
) -> _core.Optimum:
    """A placement that the core's search did not make, in the same form. It has no certificate."""
    return _core.Optimum(
        delay=max(max_terminal_delay, max_database_delay),
        max_terminal_delay=max_terminal_delay,
        max_database_delay=max_database_delay,
        database=database,
        assignment=frozen(assignment.astype(np.int32, copy=False)),
        application_servers=frozen(np.flatnonzero(load)),
        load=frozen(load.astype(np.int64, copy=False)),
        certificate=np.empty(0, bool),
        splits=splits,
    )


class Bounds(NamedTuple):
    """On the optimum. Both are inf if there is no allocation."""

    low: float
    high: float
    pick: Pick | None  # that has the upper one, if the engine has met such a pick


class Undecided(Exception):  # noqa: N818
    """A brief attempt has used up its effort."""


def delays_changed() -> RuntimeError:
    """The error for two readings of the delays that contradict each other."""
    return RuntimeError("the delays changed while they were being read")


class Trial(ABC):
    """Whether one delay can be met."""

    @abstractmethod
    def guess(self, start: Pick | None, patient: bool = False) -> Plan | None:
        """A plan within the delay, if a short search from `start` finds one."""

    @abstractmethod
    def decide(self, tick: Step = silent, brief: bool = False) -> Plan | None:
        """A plan within the delay, or None if there is none. A brief one may raise Undecided."""

    @abstractmethod
    def under(self, problem: Problem) -> Trial:
        """For a problem that differs only in which picks it allows. It keeps what is known."""


class Engine(ABC):
    """For one problem. All its answers together stay within one allowance."""

    def __init__(self, problem: Problem, allowance: Allowance) -> None:
        self.problem, self.model, self.allowance = problem, model_of(problem), allowance

    @abstractmethod
    def solve(self, start: Pick | None = None, progress: bool | None = False) -> Allocation:
        """The optimal allocation with its proof. Raises InfeasibleError if there is none."""

    @abstractmethod
    def least_mean(
        self,
        delay: float | None,
        gap: float | None = None,
        start: Pick | None = None,
        progress: bool | None = False,
    ) -> Allocation:
        """Within the delay, or the optimum, as `ea.least_mean`."""

    @abstractmethod
    def most_served(self, delay: float, progress: bool | None = False) -> Allocation:
        """As `ea.most_served`, for a problem that may leave everyone unserved."""

    @abstractmethod
    def least_delay(
        self, start: Pick | None = None, least: float = 0.0, most: float = inf, exact: bool = True
    ) -> Bounds:
        """The optimum alone, which the caller knows to be from `least` to `most`.

        Unless it must be `exact`, a hard problem gets a short search, and the bounds may differ.
        """

    @abstractmethod
    def floor(self) -> float:
        """The optimum if every server were open, and fed as well as any pick could feed it."""

    @abstractmethod
    def trial(self, delay: float) -> Trial: ...

    @abstractmethod
    def refined(self, plan: Plan) -> Plan:
        """One with no higher delay and a low mean, found quickly, even if the time has run out."""

    @abstractmethod
    def fewest_moves(self, running: Deployment, delay: float | None) -> Allocation:
        """Within the delay, or the optimum. Raises InfeasibleError if there is none."""

    # A sweep gives at once what `_planning` would work out from many of the answers above. An
    # engine that has no such shortcut returns None.

    def sweep_losses(self, allocation: Allocation, step: Step) -> _core.Losses | None:
        """The delays after the loss of each server."""
        return None

    def sweep_capacities(self, falling: Sequence[int], step: Step) -> list[float] | None:
        """The optimum if every server has each of these capacities."""
        return None

    def sweep_required(
        self, delay: float, step: Step, servers: Sequence[int] | None = None
    ) -> float | None:
        """The least capacity for each of the servers that meets the delay; inf if none does."""
        return None

    def best(
        self, refine: bool, start: Pick | None = None, progress: bool | None = False
    ) -> Allocation:
        """The optimal allocation, as `ea.solve`."""
        if refine:
            return self.least_mean(None, start=start, progress=progress)
        return self.solve(start, progress)

    def allocation(
        self,
        plan: Plan,
        certificate: Flags | None = None,
        lower_bound: float | None = None,
        mean_bound: float | None = None,
        staying: Sequence[int] = (),
    ) -> Allocation:
        """With those of the pick's sites that feed a server, or are `staying` even if idle."""
        sites = sorted(plan.pick.sites, key=lambda site: site not in staying)
        paths = self.model.backbone.rows(sites)[:, plan.placed.application_servers]
        held = {sites[k] for k in paths.argmin(axis=0)}.union(set(sites).intersection(staying))
        databases = sorted(held) or plan.pick.sites[:1]
        return allocation_of(
            self.problem, plan.placed, certificate, databases, lower_bound, mean_bound
        )

    def with_its_outliers(self, plan: Plan) -> Allocation:
        """For the problem that allows just as many as the plan leaves unserved."""
        unserved = self.model.devices - int(plan.placed.load.sum())
        return replace(self.allocation(plan), problem=self.problem.replace(outliers=unserved))

    def require_reachable(self, delay: float | None, optimum: float) -> None:
        if delay is not None and delay < optimum:
            from edgealloc._base.digits import exact, scale_apart

            scale = scale_apart(self.model.unit, optimum, target=delay)
            raise InfeasibleError(
                f"no allocation reaches a delay of {scale(delay)}; the optimum is "
                f"{scale(optimum)}, so ask for {exact(optimum, self.model.unit)} or more"
            )
