"""What the loss of one server would cost."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from edgealloc._base.budget import Budget
from edgealloc._base.digits import scale_apart
from edgealloc._base.sheets import ROWS_IN_HTML, TextTable, for_notebook
from edgealloc._base.units import scale_for
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, closed_servers, require_allocation
from edgealloc._model.problem import model_of
from edgealloc._planning.repairs import losses_of
from edgealloc._planning.series import Rows, progress_bar


class ServerLoss(NamedTuple):
    """The loss of one server. A delay is ``inf`` where service is impossible."""

    server: int
    displaced: int
    delay: float
    reoptimized_delay: float


class Failover(Rows[ServerLoss]):
    def __init__(self, allocation: Allocation, rows: Iterable[ServerLoss]) -> None:
        super().__init__(allocation.problem, rows)
        self._before = allocation.delay
        self._exists = ~closed_servers(allocation)
        self._exists[allocation.databases] |= model_of(allocation.problem).has_database

    def _repr_html_(self) -> str:
        return for_notebook(self._sheet(ROWS_IN_HTML).html())

    def _sheet(self, most: int | None = None) -> TextTable:
        """Of more losses than `most`, the worst."""
        losses, notes = [loss for loss in self if self._exists[loss.server]], []
        if most is not None and len(losses) > most:
            notes.append(f"and {len(losses) - most:,} more, none with a higher delay")
            losses = sorted(losses, key=lambda loss: -loss.delay)[:most]
        if closed := int((~self._exists).sum()):
            notes.append(f"and {counted(closed, 'closed server')}")
        unit, names = (
            model_of(self._problem).unit,
            model_of(self._problem).servers.short(s.server for s in losses),
        )
        digits = max(scale_apart(unit, self._before, *loss[2:]).digits for loss in self)
        scale = scale_for(unit, (delay for loss in self for delay in loss[2:]), digits)
        rows = [
            [name, f"{displaced:,}", *(self._shown(delay, scale) for delay in delays)]
            for name, (_, displaced, *delays) in zip(names, losses, strict=True)
        ]
        return TextTable(["Lost server", "Displaced", "Delay", "Reoptimized"], rows, notes=notes)


def failover(
    allocation: Allocation,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Failover:
    """Return the delay after the loss of each server in turn.

    The delays between the other servers stay as they are, even where a backbone path runs through
    the lost one. Outliers that the allocation has not used may be displaced terminals.

    With `max_servers`, displaced terminals go only to servers that are in use or kept, and the
    table leaves out the closed ones. Of several databases, a lost one's servers turn to the nearest
    copy that remains. To reoptimize is then to choose the servers and sites again.

    Parameters
    ----------
    allocation : Allocation
    threads, time_limit, progress : optional
        As for `required_capacity`.

    Returns
    -------
    sequence of (server, displaced, delay, reoptimized_delay)
        A named tuple for each server, in order; the sequence prints as a table. `displaced` counts
        its terminals, or with a demand its devices. `delay` is the optimum when only those move,
        into spare slots, and the database moves only if it was there. `reoptimized_delay` is the
        optimum when everything may move. Either is ``inf`` where service is impossible.

    Examples
    --------
    >>> import edgealloc as ea
    >>> ea.failover(ea.solve([[1, 4], [9, 2]], [[0, 3], [3, 0]], capacity=[2, 1]))
    Lost server  Displaced       Delay  Reoptimized
    0                    1  impossible   impossible
    1                    1           9            9
    """
    require_allocation(allocation)
    budget = Budget(threads, time_limit)
    problem, load = allocation.problem, allocation.load.tolist()
    if (
        not model_of(problem).has_database
        and len(load) == 1
        and model_of(problem).devices <= problem.outliers
    ):
        return Failover(allocation, [ServerLoss(0, load[0], 0.0, 0.0)])  # no server is needed
    with progress_bar("Failover", len(load), progress) as step:
        if model_of(problem).has_limits:
            from edgealloc._planning.sited.failover import sited_losses

            losses = sited_losses(allocation, budget, step)
        else:
            proven = 0.0 if allocation.certificate is None else allocation.delay
            losses = losses_of(problem, allocation, proven, budget, step)
    rows = map(ServerLoss, range(len(load)), load, losses.repaired, losses.reoptimized)
    return Failover(allocation, rows)
