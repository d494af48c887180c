"""A short way through a certificate among thousands of servers, with none of the solver's code.

A terminal that reaches just the servers of a row is a *witness* to it. Whatever else a choice must
do, it needs a server near each witness, and a database that feeds such a server. If either is
impossible, the delay is proven, and no other terminal has to be counted.
"""

from __future__ import annotations

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import Solver
from edgealloc._base.types import Flags, Integers
from edgealloc._model.costs import Limit
from edgealloc._model.model import Model
from edgealloc._proofs.choices import distinct_rows, keys_of
from edgealloc._proofs.refutation import hold_to

_SIEVE = 2048  # so many servers tell which terminals are worth reading in full
_AT_ONCE = 256


def is_proven_by_witnesses(model: Model, certificate: Flags, delay: float) -> bool:
    """For a problem without outliers."""
    near = _witnesses(model, certificate & (model.capacity > 0), delay)
    if model.has_database:
        feeds = (model.server_delay[model.sites] < delay).astype(np.float32)
        copies = Limit(np.ones(len(feeds), np.int64), min(model.databases, len(feeds)))
        if not _has_cover(near.astype(np.float32) @ feeds.T > 0, [copies]):
            return True
    return not _has_cover(near, model.limits())


def _witnesses(model: Model, rows: Flags, delay: float) -> Flags:
    """Those of the rows that have one."""
    is_usable = model.capacity > 0
    sieve = np.flatnonzero(is_usable)[:: 1 + len(is_usable) // _SIEVE]
    if not len(sieve):
        return rows[:0]
    wanted, found = keys_of(rows[:, sieve]), np.zeros(len(rows), bool)
    sifted = model.delays.of_servers(sieve) if model.delays.is_computed else model.delays
    for span, block in sifted.blocks():
        near = block < delay if model.delays.is_computed else block[:, sieve] < delay
        likely = span.start + np.flatnonzero(
            np.isin(keys_of(near), wanted) & (model.weights[span] > 0)
        )
        for first in range(0, len(likely), _AT_ONCE):
            whole = (model.delays.rows(likely[first : first + _AT_ONCE]) < delay) & is_usable
            found |= np.isin(keys_of(rows), keys_of(whole))
    return rows[found]


def _has_cover(near: Flags, limits: list[Limit]) -> bool:
    """Whether some columns within the limits meet every row."""
    if not len(near):
        return True
    columns = _undominated(near, np.array([limit.costs for limit in limits]))
    solver = Solver(Allowance())
    variables = solver.add_flags(len(columns))
    rows, places = np.nonzero(near[:, columns])
    solver.add_rows(1, np.full(len(near), np.inf), (rows, places, 1))
    hold_to([Limit(costs[columns], most) for costs, most in limits], solver, variables)
    return solver.any_solution() is not None


def _undominated(near: Flags, costs: Integers) -> Integers:
    """Columns such that each other meets no more rows than one of them, and costs no less."""
    _, kinds = distinct_rows(near.T)
    _, distinct = np.unique(np.c_[kinds, costs.T], axis=0, return_index=True)
    order = distinct[np.argsort(-near[:, distinct].sum(axis=0), kind="stable")]
    kept = order[:0]
    for first in range(0, len(order), _AT_ONCE):
        some = order[first : first + _AT_ONCE]
        rivals = np.r_[kept, some]
        is_within = near[:, some].T.astype(np.float32) @ (~near[:, rivals]).astype(np.float32) == 0
        is_cheaper = (costs[:, None, rivals] <= costs[:, some, None]).all(axis=0)
        kept = np.r_[kept, some[~(is_within & is_cheaper & (some[:, None] != rivals)).any(axis=1)]]
    return kept
