"""Other ways to choose p servers. Each imports its library when called."""

from __future__ import annotations

from typing import Any

import numpy as np

from families import Array


def solved_by_spopt(model: Any) -> float:
    """The objective of one of its models, proven by HiGHS."""
    import pulp

    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    if model.problem.sol_status != pulp.LpSolutionOptimal:
        raise RuntimeError("spopt proved no optimum")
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
