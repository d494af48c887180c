"""Other ways to the same optimum. Each imports its library when called, in a process of its own."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from families import Array

SECONDS = 60.0  # for an integer program, or a least total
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


def integer_program(
    solver: Callable[[Any, Array, int], float], access: Array, backbone: Array, capacity: Array
) -> float:
    """Minimise T with `matrix @ (x, y, z, T) <= limits`, on the delays' ranks.

    x[t, i] assigns a terminal, y[i] opens a server and z[j] places the database. This is tighter
    and smaller than the paper's program.
    """
    n, m = access.shape
    values = np.unique(np.concatenate([access.ravel(), backbone.ravel()]))
    access, backbone = np.searchsorted(values, access), np.searchsorted(values, backbone)
    each_terminal = sparse.kron(sparse.eye(n), np.ones((1, m)))
    each_server = sparse.kron(np.ones((1, n)), sparse.eye(m))
    worst = backbone.max(axis=0)
    one_site = np.ones((1, m))
    rows: list[tuple[list[Any], Any]] = [
        ([-each_terminal, None, None, None], np.full(n, -1)),
        (
            [each_terminal @ sparse.diags(1.0 * access.ravel()), None, None, -np.ones((n, 1))],
            np.zeros(n),
        ),
        ([each_server, -np.diag(capacity), None, None], np.zeros(m)),
        ([None, np.diag(worst), backbone.T, -np.ones((m, 1))], worst),
        ([None, None, -one_site, None], [-1]),
    ]
    blocks: Any = [[b if b is None else sparse.csr_array(b) for b in row] for row, _ in rows]
    matrix = sparse.bmat(blocks, format="csr")
    limits = np.concatenate([limit for _, limit in rows])
    return float(values[round(solver(matrix, limits, len(values)))])


def _terms(matrix: Any, variables: list[Any]) -> list[list[Any]]:
    lists = matrix.tolil()
    return [
        [int(value) * variables[k] for k, value in zip(columns, row, strict=True)]
        for columns, row in zip(lists.rows, lists.data, strict=True)
    ]


def cp_sat(matrix: Any, limits: Array, most: int) -> float:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = [model.new_bool_var("") for _ in range(matrix.shape[1] - 1)]
    variables.append(model.new_int_var(0, most, ""))
    for terms, limit in zip(_terms(matrix, variables), limits, strict=True):
        model.add(cp_model.LinearExpr.sum(terms) <= int(limit))
    model.minimize(variables[-1])
    solver.parameters.num_workers = 8  # fewer leave out the linear relaxations
    solver.parameters.max_time_in_seconds = SECONDS
    if solver.solve(model) != cp_model.OPTIMAL:
        raise TimeoutError
    return float(solver.objective_value)


def highs(matrix: Any, limits: Array, most: int) -> float:
    import highspy

    model, (rows, columns) = highspy.Highs(), matrix.shape
    for option, value in ("output_flag", False), ("mip_rel_gap", 0.0), ("time_limit", SECONDS):
        model.setOptionValue(option, value)
    model.addVars(columns, np.zeros(columns), np.append(np.ones(columns - 1), most))
    model.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    model.changeColCost(columns - 1, 1)
    unbounded = np.full(rows, -np.inf)
    model.addRows(rows, unbounded, limits, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise TimeoutError
    return float(model.getObjectiveValue())


def scip(matrix: Any, limits: Array, most: int) -> float:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    variables = [model.addVar(vtype="B") for _ in range(matrix.shape[1] - 1)]
    variables.append(model.addVar(vtype="I", ub=most, obj=1))
    for terms, limit in zip(_terms(matrix, variables), limits, strict=True):
        model.addCons(quicksum(terms) <= limit)
    model.setParam("limits/time", SECONDS)
    model.optimize()
    if model.getStatus() != "optimal":
        raise TimeoutError
    return float(model.getObjVal())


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


PEERS: dict[str, Callable[[Array, Array, Array], float]] = {
    "SciPy max flow": partial(bisect, scipy_flow),
    "OR-Tools max flow": partial(bisect, ortools_flow),
    "CP-SAT": partial(integer_program, cp_sat),
    "HiGHS": partial(integer_program, highs),
    "SCIP": partial(integer_program, scip),
}
