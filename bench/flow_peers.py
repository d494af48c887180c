"""Flows that find the optimum or the least total. Each imports its library when called."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from families import Array

COST_STEPS = 10**6  # OR-Tools takes whole costs: the threshold is this many

# The value of a maximum flow from node 0 to node 1, given the arcs' tails, heads and capacities.
MaxFlow: TypeAlias = Callable[[Array, Array, Array], int]


def scipy_flow(tails: Array, heads: Array, sizes: Array) -> int:
    nodes = int(tails.max()) + 1
    graph = sparse.csr_array((sizes.astype(np.int32), (tails, heads)), shape=(nodes, nodes))
    return int(maximum_flow(graph, 0, 1).flow_value)


def ortools_flow(tails: Array, heads: Array, sizes: Array) -> int:
    from ortools.graph.python.max_flow import SimpleMaxFlow

    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(tails, heads, sizes)
    flow.solve(0, 1)
    return int(flow.optimal_flow())


def bisect(max_flow: MaxFlow, access: Array, backbone: Array, capacity: Array) -> float:
    """Threshold bisection. Equal rows are one node, and a site that fails above stays out."""
    n, m = access.shape
    thresholds = np.unique(np.concatenate([access.ravel(), backbone.ravel()]))
    sites = np.arange(m)
    fails, passes = -1, len(thresholds) - 1
    while passes - fails > 1:
        middle = (fails + passes) // 2
        edges, counts = _distinct_rows(access <= thresholds[middle])
        slots = (backbone[sites] <= thresholds[middle]) * capacity
        groups, servers = np.nonzero(edges)
        tails = np.concatenate([0 * counts, 2 + m + groups, 2 + np.arange(m)], dtype=np.int32)
        heads = np.concatenate(
            [2 + m + np.arange(len(counts)), 2 + servers, [1] * m], dtype=np.int32
        )
        tried = set()
        for k in np.flatnonzero(slots.sum(axis=1) >= n):
            if slots[k].tobytes() in tried or not (edges @ (slots[k] > 0)).all():
                continue
            tried.add(slots[k].tobytes())
            if max_flow(tails, heads, np.concatenate([counts, counts[groups], slots[k]])) == n:
                passes, sites = middle, sites[k:]
                break
        else:
            fails = middle
    return float(thresholds[passes])


def _distinct_rows(edges: Array) -> tuple[Array, Array]:
    m = edges.shape[1]
    if m <= 16:
        counts = np.bincount(edges @ (1 << np.arange(m, dtype=np.uint16)))
        masks = np.flatnonzero(counts)
        return (masks[:, None] >> np.arange(m) & 1).astype(bool), counts[masks]
    packed = np.packbits(edges, axis=1)
    _, first, counts = np.unique(
        packed.view(f"V{packed.shape[1]}"), return_index=True, return_counts=True
    )
    return edges[first], counts


def ortools_total(access: Array, capacity: Array, threshold: float) -> float:
    """The least total delay within the threshold, by min-cost flow on rounded costs.

    Rounding moves a delay by half a step at most, in this flow and in the best. So the total, which
    is of the true delays, may be too high by one step for each terminal.
    """
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    n, m = access.shape
    terminals, servers = np.nonzero((access <= threshold) & (capacity > 0))
    delays, flow = access[terminals, servers], SimpleMinCostFlow()
    costs = np.rint(delays / threshold * COST_STEPS).astype(np.int64)
    add_arcs = flow.add_arcs_with_capacity_and_unit_cost
    arcs = add_arcs(terminals, n + servers, np.ones_like(costs), costs)
    add_arcs(n + np.arange(m), np.full(m, n + m), capacity, np.zeros_like(capacity))
    flow.set_nodes_supplies(np.append(np.arange(n), n + m), np.append(np.ones(n, np.int64), -n))
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no flow")
    return float(delays @ flow.flows(arcs))


def pot_total(access: Array, capacity: Array, threshold: float) -> float:
    """The same by POT's network simplex, on the true delays. One more row fills the spare slots."""
    from ot import emd

    access, slots = access[:, capacity > 0], capacity[capacity > 0].astype(float)
    n, m = access.shape
    delays = np.vstack([access, np.zeros(m)])
    rows, servers = np.nonzero(delays <= threshold)
    costs = sparse.coo_matrix((delays[rows, servers], (rows, servers)), delays.shape)
    _, log = emd(np.append(np.ones(n), slots.sum() - n), slots, costs, numItermax=2**62, log=True)
    if log["warning"]:
        raise RuntimeError(f"POT found no plan: {log['warning']}")
    return float(log["cost"])
