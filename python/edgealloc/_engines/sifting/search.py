"""The least delay with capacities or a database, started from covers that ignore them.

No plan beats the servers' cover of the terminals. Nor does it beat the databases' cover of them by
way of any server. Either often is the optimum, and their picks lead to good plans.
"""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.types import Flags
from edgealloc._engines.engine import Pick
from edgealloc._engines.feeding import nearer_sites
from edgealloc._engines.sifting.cover import Covering, CoverSearch, floors_of
from edgealloc._engines.siting.search import DelaySearch

_SAMPLE_BY_HOPS = 128  # of the terminals, as each of their delays takes a whole row
_ALTERNATIONS = 8  # between the servers and the sites


class SiftedSearch(DelaySearch):
    _bounded_by: CoverSearch | None = None

    def first_bound(self) -> float:
        """The floor reads all the delays and all the backbone, so it waits for the first plan."""
        return 0.0

    def close(self, brief: bool = False) -> None:
        model, allowance = self._model, self._allowance
        if self.low < self.high:
            servers = self._cover(Covering.of_servers(model, allowance))
            servers.guess(servers.below(inf))
            self._try_servers(servers)  # so that there is a plan from the start
            servers.close(brief=True)
            self._try_servers(servers)
        if self.low < self.high and self.floor > self.low:
            self.low, self._bounded_by = self.floor, None
        if self.low < self.high and model.has_database and model.databases < len(model.sites):
            hops = _core.hops(model.delays.source(), floors_of(model), model.backbone.contiguous())
            floors = np.where(np.isin(np.arange(model.servers.count), model.sites), 0.0, inf)
            copies = model.changed(max_servers=model.databases, budget=None, kept=())
            sites = self._cover(Covering(copies, hops, floors, allowance, _SAMPLE_BY_HOPS))
            sites.close(brief=True)
            self._raise_to(sites)
            if sites.best is not None and sites.best.pick.servers:
                self._alternate(sites.best.pick.servers)
                self._fed_from(sites.best.pick.servers)
        super().close(brief)

    def proof(self) -> Flags:
        if self.refuted is None and self._bounded_by is not None:
            return self._bounded_by.proof()
        return super().proof()

    def _cover(self, covering: Covering) -> CoverSearch:
        search = CoverSearch(covering, lambda *_: self._raise_to(search))
        return search

    def _raise_to(self, search: CoverSearch) -> None:
        if search.low >= self.low:  # on a tie, its proof is the shorter
            self.low, self._bounded_by = search.low, search
        self.show()

    def _try_servers(self, search: CoverSearch) -> None:
        self._raise_to(search)
        if search.best is not None:
            self._try(search.best.pick.servers)

    def _try(self, servers: list[int]) -> list[int]:
        """With the sites that suit them, which it returns."""
        model = self._model
        sites: list[int] = model.sites[:1].tolist()
        if model.has_database and servers:
            sites = nearer_sites(model, servers, inf, self._allowance) or sites
        plan = self.plan_on(Pick(servers, sites))
        if plan is not None and plan.delay < self.high:
            self.accept(plan, plan.delay)
        return sites

    def _alternate(self, sites: list[int]) -> None:
        """The best servers for these sites, the best sites for those, and on while it gains."""
        model, before = self._model, inf
        for _ in range(_ALTERNATIONS):
            floors = np.maximum(floors_of(model), model.feed(sites))
            fed = CoverSearch(Covering(model, model.delays.source(), floors, self._allowance))
            fed.low = self.low
            fed.high = before
            fed.close(brief=True)
            if fed.best is None:
                return
            before, sites = fed.high, self._try(fed.best.pick.servers)

    def _fed_from(self, sites: list[int]) -> None:
        """The servers for these sites, with their capacities. The swaps then have few rows."""
        if self.low < self.high:
            model = self._model
            limits = {"max_servers": model.max_servers, "budget": model.budget, "kept": model.kept}
            search = DelaySearch(model.on(slice(None), sites).changed(**limits), self._allowance)
            search.begin(None, self.low, self.high)
            search.narrow()
            if search.best is not None:
                self._try(search.best.pick.servers)
