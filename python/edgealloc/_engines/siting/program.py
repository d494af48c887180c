"""Asking HiGHS for any pick that meets a judge's rows and the rules."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import OutOfNodesError, Solver, SolverError
from edgealloc._base.types import Floats
from edgealloc._engines.engine import Step, Undecided
from edgealloc._engines.siting.rules import Rules


class Proposal(NamedTuple):
    variables: list[int]
    iterations: int  # as in `Solution`


def propose(
    rows: _core.Program, rules: Rules, allowance: Allowance, tick: Step, nodes: int | None
) -> Proposal | None:
    """None if there is no such pick. Raises Undecided after so many nodes."""
    if not rows.size:
        return None if len(rows.needs) else Proposal([], 0)
    solver = solver_for(rows, rules, allowance)
    # Branching needs some objective.
    solver.set_costs(np.arange(len(rows.servers)), rules.shares()[rows.servers])
    try:
        found = solver.any_solution(tick, nodes)
    except OutOfNodesError:
        raise Undecided from None
    if found is None:
        return None
    return Proposal(np.flatnonzero(found.values[: rows.size] > 0.5).tolist(), found.iterations)


def solver_for(rows: _core.Program, rules: Rules, allowance: Allowance) -> Solver:
    """With these rows and rules, and no objective. The variables of the rows come first."""
    solver = Solver(allowance)
    servers, sites = np.split(solver.add_flags(rows.size), [len(rows.servers)])
    _add_rows(solver, rows)
    rules.impose(solver, servers, sites, rows.servers)
    return solver


def fractions(rows: _core.Program, rules: Rules, allowance: Allowance) -> Floats | None:
    """The cheapest shares of servers that meet rows on servers alone; None if they are too dear."""
    solver = Solver(allowance)
    solver.set_costs(solver.add_variables(rows.size, 0, 1), rules.shares()[rows.servers])
    _add_rows(solver, rows)
    try:
        found = solver.optimum()
    except SolverError:  # the shares would only have shortened a proof
        return None
    if found is None or not rules.allow_fractions(rows.servers, found.values):
        return None
    return found.values


def _add_rows(solver: Solver, rows: _core.Program) -> None:
    """With a variable for each loss, which excuses its rows."""
    count, losses = len(rows.needs), solver.add_variables(len(rows.losses), 0, 1)
    own = np.repeat(np.arange(count), np.diff(rows.starts)), rows.variables, rows.factors
    excused = np.flatnonzero(rows.excuses >= 0)
    excuses = excused, losses[rows.excuses[excused]], 1
    solver.add_rows(rows.needs, np.full(count, np.inf), own, excuses)
    if len(losses):
        solver.add_loose_limit(losses, rows.losses)
