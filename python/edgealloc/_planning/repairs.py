"""The delay after the loss of a server, if only its devices move, into spare slots."""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._engines.selection import engine_for
from edgealloc._model.allocation import Allocation, delays_of_shares, shares_in
from edgealloc._model.problem import model_of, problem_of
from edgealloc._model.site_roles import closed_servers


class Repairs:
    def __init__(self, allocation: Allocation, allowance: Allowance) -> None:
        self._model = model = model_of(allocation.problem).changed(survive=False)
        self._allowance, self._load = allowance, allocation.load
        self._copies = allocation.databases.tolist()
        self._shares = shares_in(allocation)
        farthest = np.zeros(model.servers.count + 1)  # the last is for the unserved
        np.fmax.at(farthest, self._shares.servers, delays_of_shares(allocation, self._shares))
        self._farthest = farthest[:-1]
        self._spare = np.where(closed_servers(allocation), 0, model.slots() - self._load)
        # A plan that survives by serving nobody needs no database either.
        self._loses_nothing = allocation.problem.survive and not self._load.any()
        self._outliers = model.outliers - (model.devices - int(self._load.sum()))

    def delay_without(self, lost: int) -> float:
        model = self._model
        if self._loses_nothing:
            return 0.0
        staying = self._load > 0
        staying[lost] = False
        copies = [site for site in self._copies if site != lost or not model.has_database]
        if copies:
            rest = model.on(slice(None), copies)
            floor = float(model.feed(copies)[staying].max(initial=0))
        else:  # the database moves, and wherever it goes it must feed the servers that stay
            sites = model.sites[model.sites != lost]
            if not len(sites):
                return inf
            floors = model.server_delay[:, staying].max(axis=1, initial=0)
            rest = model.with_backbone(np.maximum(model.server_delay, floors[:, None]))
            rest = rest.without_limits().changed(sites=sites)
            floor = float(floors[sites].min())
        floor = max(floor, float(self._farthest[staying].max(initial=0)))
        if (displaced := int(self._load[lost])) <= self._outliers:
            return floor

        on_lost = self._shares.servers == lost
        demand = np.zeros(model.terminals.count, np.int64)
        demand[self._shares.terminals[on_lost]] = self._shares.devices[on_lost]
        spare = self._spare.copy()
        spare[lost] = 0
        rest = rest.changed(
            capacity=spare, demand=demand, devices=displaced, outliers=self._outliers
        )
        if model.chooses_servers and copies:  # the candidates may be thousands
            rest = rest.of_servers(np.union1d(np.flatnonzero(spare), rest.sites))
        return max(floor, engine_for(problem_of(rest), self._allowance).least_delay().high)
