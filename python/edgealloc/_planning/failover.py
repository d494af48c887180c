"""What the loss of one server would cost."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.sheets import ROWS_IN_HTML, TextTable, for_notebook
from edgealloc._base.units import Scale, scale_for
from edgealloc._base.wording import counted
from edgealloc._engines.engine import Engine, Pick, Step, silent
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.delays.backbones import require_few
from edgealloc._model.model import Model
from edgealloc._model.problem import model_of, problem_of
from edgealloc._model.site_roles import closed_servers, copies_of, needed_sites
from edgealloc._planning.repairs import Repairs
from edgealloc._planning.series import Rows, progress_bar, shown_delay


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
        self._exists[copies_of(allocation)] = True

    def _repr_html_(self) -> str:
        return for_notebook(self._sheet(most=ROWS_IN_HTML).html())

    def _sheet(self, scale: Scale | None = None, most: int | None = None) -> TextTable:
        """Of more losses than `most`, the worst."""
        model, notes = model_of(self.problem), []
        losses = [loss for loss in self if self._exists[loss.server]]
        if most is not None and len(losses) > most:
            notes.append(f"and {len(losses) - most:,} more, none with a higher delay")
            losses = sorted(losses, key=lambda loss: -loss.delay)[:most]
        if closed := int((~self._exists).sum()):
            notes.append(f"and {counted(closed, 'closed server')}")
        pairs = [(loss.delay, loss.reoptimized_delay) for loss in self]
        digits = max(scale_apart(model.unit, self._before, *pair).digits for pair in pairs)
        scale = scale or scale_for(model.unit, chain.from_iterable(pairs), digits)
        names = model.servers.short(loss.server for loss in losses)
        rows = [
            [name, f"{displaced:,}", *(shown_delay(delay, scale) for delay in delays)]
            for name, (_, displaced, *delays) in zip(names, losses, strict=True)
        ]
        return TextTable(["Lost server", "Displaced", "Delay", "Reoptimized"], rows, notes=notes)


def reoptimized_meaning(model: Model) -> str:
    text = "is the least delay when everything may move"
    if model.chooses_servers:
        text += " and other servers may be built"
    return f"{text}, in a plan that need not survive another loss." if model.survive else f"{text}."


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

    With `max_servers` or a `budget`, displaced terminals go only to the open servers, and the
    table leaves out the closed ones. Of several databases, a lost one's servers turn to the nearest
    copy that remains. To reoptimize is then to choose the servers and sites again. With
    `survive`, no delay exceeds the plan's, and what is left need not survive a second loss.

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
    require_few(len(allocation.load))
    engine, load = _after_a_loss(allocation, Allowance(threads, time_limit)), allocation.load
    # A proof for plans that survive says nothing of the others.
    plain = replace(allocation, certificate=None) if allocation.problem.survive else allocation
    with progress_bar("Failover", len(load), progress) as step:
        losses = engine.sweep_losses(plain, step) or _one_by_one(plain, engine, step)
    rows = map(ServerLoss, range(len(load)), load.tolist(), losses.repaired, losses.reoptimized)
    return Failover(allocation, rows)


def repaired_delays(allocation: Allocation, allowance: Allowance) -> dict[int, float]:
    """The `delay` of `failover` alone, for the sites that the plan needs."""
    sites = needed_sites(allocation).tolist()
    if not model_of(allocation.problem).has_limits and (
        losses := _after_a_loss(allocation, allowance).sweep_losses(allocation, silent)
    ):
        return {site: losses.repaired[site] for site in sites}
    repairs = Repairs(allocation, allowance)
    return {site: repairs.delay_without(site) for site in sites}


def _after_a_loss(allocation: Allocation, allowance: Allowance) -> Engine:
    return engine_for(problem_of(model_of(allocation.problem).changed(survive=False)), allowance)


def _one_by_one(allocation: Allocation, engine: Engine, step: Step) -> _core.Losses:
    """To reoptimize is a search from the plan, between the old optimum and the repair's delay."""
    model, allowance = engine.model, engine.allowance
    optimum, pick = allocation.delay, Pick.of(allocation)
    if allocation.certificate is None:
        bounds = engine.least_delay(pick, most=optimum)
        optimum, pick = bounds.high, bounds.pick or pick
    needed = {*pick.servers, *pick.sites} if model.has_database else set(pick.servers)
    repairs, losses = Repairs(allocation, allowance), _core.Losses(repaired=[], reoptimized=[])
    for lost in range(model.servers.count):
        repaired = repairs.delay_without(lost)
        # The loss of a kept server frees its place for another, which may even lower the delay.
        least = 0 if lost in model.kept and model.chooses_servers else optimum
        most = repaired if lost in needed else optimum
        rest = _without(model, lost)
        if least < most and len(rest.sites):
            servers, sites = ([i for i in chosen if i != lost] for chosen in pick)
            start = Pick(servers, sites)
            most = engine_for(problem_of(rest), allowance).least_delay(start, least, most).high
        losses.repaired.append(repaired)
        losses.reoptimized.append(most)
        step()
    return losses


def _without(model: Model, lost: int) -> Model:
    capacity = model.capacity.copy()
    capacity[lost] = 0
    sites = model.sites[model.sites != lost] if model.has_database else model.sites
    kept = tuple(server for server in model.kept if server != lost)
    return model.changed(capacity=capacity, sites=sites, kept=kept)
