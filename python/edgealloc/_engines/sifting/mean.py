"""The least mean among thousands of candidates, on a short list of them.

The list has the best pick so far, the candidates around its servers, and those nearest to a sample
of the devices. Its bound is that of the p-median problem, which holds for all the candidates.
"""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.types import Floats, Integers
from edgealloc._engines.engine import Pick
from edgealloc._engines.sifting.cover import floors_of
from edgealloc._engines.siting.mean import MeanSearch, least_total
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.model import Model

_LISTS = 2
_AROUND, _SAMPLED = 150, 150  # how many candidates of each kind a list has


class ShortListSearch(MeanSearch):
    def _lower_mean(self, model: Model) -> None:
        if self._gap is not None:  # only a search of them all can meet it
            super()._lower_mean(model)
            return
        for number in range(_LISTS):
            listed = self._short_list(number)
            self._improve_on(listed)
        self._bound = self._bound_for_all(listed)

    def _short_list(self, number: int) -> Integers:
        model, pick, placed = self._model, self._plan.pick, self._plan.placed
        floors, delays = floors_of(model), model.delays.assigned(placed.assignment)
        by_server = np.lexsort((delays, placed.assignment))
        firsts = np.flatnonzero(np.diff(placed.assignment[by_server], prepend=-1))
        each = -(-_AROUND // len(firsts))
        around = [np.argsort(self._row(t, floors))[:each] for t in by_server[firsts]]
        devices = (np.arange(_SAMPLED) + (number + 0.5) / _LISTS) * (model.devices / _SAMPLED)
        sample = np.unique(np.searchsorted(model.weights.cumsum(), devices))
        nearest = [self._row(t, floors).argmin() for t in sample]
        chosen = [*pick.servers, *pick.sites, *model.kept, *nearest]
        return np.unique(np.concatenate([chosen, *around]))

    def _row(self, terminal: int, floors: Floats) -> Floats:
        row: Floats = self._model.delays.rows(slice(terminal, terminal + 1))[0] + floors
        return row

    def _improve_on(self, listed: Integers) -> None:
        model = self._model.of_servers(listed)
        search = self._prepared(model, listed, self._delay)
        try:
            self._run_on_list(search)
        finally:  # even if the time has run out
            servers, sites = (listed[places].tolist() for places in search.pick())
            pick = Pick(servers, sites if model.has_database else [0])
            self._plan = self._engine.plan_within(pick, self._delay)

    def _bound_for_all(self, listed: Integers) -> float:
        whole, allowance = self._model, self._allowance
        by_cost = np.argsort(whole.limits()[-1].costs, kind="stable").tolist()
        most = len(Rules(whole).first_that_fit(by_cost))
        plain = whole.without_database().changed(max_servers=most, budget=None, kept=())
        model = plain.of_servers(listed).with_capacity(inf)
        search = self._prepared(model, listed, inf)
        self._run_on_list(search)
        terms = whole.delays.source(), listed.tolist(), most
        return search.mean_bound_among(*terms, allowance.threads, allowance.seconds())

    def _prepared(self, model: Model, listed: Integers, delay: float) -> _core.LeastTotal:
        servers, sites = (np.searchsorted(listed, own).tolist() for own in self._plan.pick)
        start = Pick(servers, sites if model.has_database else [0])
        return least_total(model, delay, start)

    def _run_on_list(self, search: _core.LeastTotal) -> None:
        def show() -> None:
            self._update(
                f"Lowering the mean on a short list of {self._model.servers.count:,} servers"
            )

        search.run(show, None, self._allowance.threads, self._allowance.seconds())
