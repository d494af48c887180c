"""Other ways to choose p servers. Each imports its library when called."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from families import Array
from peers import SECONDS, highs

FOLDER = Path(os.environ.get("EDGEALLOC_DATA", "")) / "p-center"


def read_graph(path: Path) -> Array:
    """The delays between all nodes of an OR-Library graph. Of a repeated edge, the last counts."""
    numbers = np.array(path.read_text().split(), int)
    lengths = np.zeros((numbers[0], numbers[0]))
    for a, b, length in numbers[3:].reshape(-1, 3):
        lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
    return np.asarray(shortest_path(lengths))


def solved_by_spopt(model: Any) -> float:
    """The objective of one of its models, proven by HiGHS."""
    import pulp

    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=SECONDS), results=False)
    if model.problem.sol_status != pulp.LpSolutionOptimal:
        raise TimeoutError
    return float(round(model.problem.objective.value()))


def spopt_centre(access: Array, most: int) -> float:
    from spopt.locate import PCenter

    return solved_by_spopt(PCenter.from_cost_matrix(access, p_facilities=most))


def spopt_median(access: Array, most: int) -> float:
    from spopt.locate import PMedian

    return solved_by_spopt(PMedian.from_cost_matrix(access, np.ones(len(access)), most))


def spopt_set_cover(access: Array, radius: float) -> float:
    from spopt.locate import LSCP

    return solved_by_spopt(LSCP.from_cost_matrix(access, radius))


def spopt_most_covered(access: Array, people: Array, radius: float, most: int) -> float:
    from spopt.locate import MCLP

    return solved_by_spopt(MCLP.from_cost_matrix(access, people, radius, most))


def pbp_median(access: Array, most: int) -> float:
    from pbp_pmedian import solve

    return float(round(solve(access.T, p=most)[0]))


def assignment_model(access: Array, most: int, capacity: float) -> float:
    """Minimise T over x[t, i], which assigns a terminal, and y[i], which opens a server."""
    n, m = access.shape
    each_terminal = sparse.kron(sparse.eye(n), np.ones((1, m)))
    each_server = sparse.kron(np.ones((1, n)), sparse.eye(m))
    blocks: Any = [
        [-each_terminal, None, None],
        [each_terminal @ sparse.diags(access.ravel()), None, -np.ones((n, 1))],
        [each_server, -capacity * sparse.eye(m), None],
        [None, np.ones((1, m)), None],
    ]
    limits = np.concatenate([np.full(n, -1.0), np.zeros(n + m), [most]])
    return float(round(highs(sparse.bmat(blocks, format="csr"), limits, int(access.max()))))
