"""A running deployment, told in the positions of the problem as it is now."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import Allocation, shares_in, splits_of
from edgealloc._model.moves import Deployment
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.site_roles import copies_of
from edgealloc._planning.evaluate import positions, sparse_shares


def deployment_of(problem: Problem, current: Any) -> Deployment:
    """From any form that `rebalance` takes."""
    if isinstance(current, Allocation):
        return _from_allocation(problem, current)
    if hasattr(current, "tocoo"):
        return deployment_from_shares(problem, *sparse_shares(problem, current, "current"), None)
    if isinstance(current, Mapping) and all(isinstance(key, str) for key in current):
        current = _with_all_terminals(problem, current)
    assignment, model = positions(problem, current, "current"), model_of(problem)
    if len(strays := np.flatnonzero((assignment < -1) | (assignment >= model.servers.count))):
        terminal = strays[0]
        raise InputError(
            f"current has {model.terminals.describe(terminal)} on {assignment[terminal]}, which "
            "is no server's position; give -1 for a terminal whose server is gone"
        )
    return Deployment(assignment.astype(np.int32), None, None)


def deployment_from_shares(
    problem: Problem,
    terminals: Integers,
    servers: Integers,
    devices: Integers | None,
    database: int | None,
    copies: tuple[int, ...] = (),
) -> Deployment:
    """Terminal -1 has been removed. Without `devices`, each terminal is whole."""
    n, m = model_of(problem).delays.shape
    assignment = np.full(n, -1, np.int32)
    kept = (terminals >= 0) & (servers >= 0)
    if devices is not None:
        kept &= devices > 0
    terminals, servers = terminals[kept], servers[kept]
    assignment[terminals] = servers
    if devices is None:
        return Deployment(assignment, None, database, copies)

    devices = devices[kept].astype(np.int64)
    if devices.sum(dtype=float) > 2 * _core.MAX_DEVICES or devices.sum() > _core.MAX_DEVICES:
        raise InputError(f"current has more than the limit of {_core.MAX_DEVICES:,} devices")
    is_part = (devices < problem.demand[terminals]) | (np.bincount(terminals)[terminals] > 1)
    if not is_part.any():
        return Deployment(assignment, None, database, copies)
    pairs = terminals[is_part].astype(np.int64) * (m + 1) + servers[is_part]
    pairs, which = np.unique(pairs, return_inverse=True)
    sums = np.bincount(which, devices[is_part]).astype(np.int64)
    parts = np.stack([*np.divmod(pairs, m + 1), sums], axis=1)
    # A terminal's new devices would join its largest part that still has a server.
    by_size = parts[np.lexsort((-parts[:, 2], parts[:, 1] == m, parts[:, 0]))]
    split, largest = np.unique(by_size[:, 0], return_index=True)
    assignment[split] = by_size[largest, 1]
    return Deployment(assignment, parts, database, copies)


def _from_allocation(problem: Problem, current: Allocation) -> Deployment:
    earlier, now = model_of(current.problem), model_of(problem)
    m, rows = now.servers.count, _places(earlier.terminals, now.terminals)
    if (places := _places(earlier.servers, now.servers)) is None:
        places = np.arange(m)
    held = places[copies_of(current)].tolist()
    sites = tuple(site for site in held if site >= 0)
    database, copies = sites[0] if sites else None, sites[1:]
    servers = np.append(np.where(places < 0, m, places), -1).astype(np.int32)
    if rows is None and earlier.demand is now.demand and splits_of(current) is None:
        return Deployment(servers[current.assignment], None, database, copies)
    shares = shares_in(current)
    terminals = shares.terminals if rows is None else rows[shares.terminals]
    return deployment_from_shares(
        problem, terminals, servers[shares.servers], shares.devices, database, copies
    )


def _places(earlier: Names, now: Names) -> Integers | None:
    """Where each earlier one now is, or -1; None if each is where it was."""
    noun = now.noun
    if earlier is now or earlier.labels is None or now.labels is None:
        if earlier.count == now.count:
            return None
        raise InputError(
            f"current has {counted(earlier.count, noun)} and the problem has {now.count:,}; "
            f"give both {noun}_names, so that they can be matched"
        )
    if earlier.second is not None and earlier.second.labels is not None:
        # An id stays the same, while a name changes as its namesakes come and go.
        by_id = now.find(earlier.second.spellings)
        if (by_id >= 0).any():
            return by_id
    if earlier.ids is not None and now.ids is not None and earlier.ids.dtype == now.ids.dtype:
        order = np.argsort(now.ids)
        near = order[np.searchsorted(now.ids[order], earlier.ids).clip(max=now.count - 1)]
        places = np.where(now.ids[near] == earlier.ids, near, -1)
    else:
        places = now.find(earlier.spellings)
    if earlier.count and now.count and (places < 0).all():
        raise InputError(
            f"no {noun} of current is in the problem: its first is {earlier[0]!r}, "
            f"and the problem's first is {now[0]!r}"
        )
    return places


def _with_all_terminals(problem: Problem, current: Mapping[str, Any]) -> Mapping[str, Any]:
    """A mapping by name may leave out the new terminals, and still hold removed ones."""
    terminals = model_of(problem).terminals
    found = terminals.find(list(current))
    if terminals.labels is None or (found < 0).all():
        return current  # for the usual refusal
    terminals.refuse_twice(found, "current")
    servers = dict(zip(found.tolist(), current.values(), strict=True))
    return {name: servers.get(k) for k, name in enumerate(terminals.spellings)}
