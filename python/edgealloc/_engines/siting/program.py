"""Asking HiGHS for any pick that meets a judge's rows and the rules."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import FOR_PROOFS, failure, new_solver, run
from edgealloc._base.types import Floats
from edgealloc._engines.engine import Step, Undecided
from edgealloc._engines.siting.rules import Rules

_SLACK = 1e-5  # so that no rounding of the losses hides a pick


class Proposal(NamedTuple):
    variables: list[int]
    iterations: int  # of the simplex method: a measure of work that is the same on every run


def propose(
    rows: _core.Program, rules: Rules, allowance: Allowance, tick: Step, nodes: int | None
) -> Proposal | None:
    """None if there is no such pick. Raises Undecided after so many nodes."""
    import highspy

    if not rows.size:  # HiGHS takes no program without variables
        return None if len(rows.needs) else Proposal([], 0)
    options = FOR_PROOFS if nodes is None else FOR_PROOFS | {"mip_max_nodes": nodes}
    solver, size = new_solver(options, allowance), rows.size
    everything = np.arange(size, dtype=np.int32)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsIntegrality(size, everything, np.ones(size, np.uint8))
    _add_rows(solver, rows)
    servers, sites = np.split(everything, [len(rows.servers)])
    rules.impose(solver, servers, sites, rows.servers)
    # Branching needs some objective.
    solver.changeColsCost(len(servers), servers, rules.shares()[rows.servers])

    run(solver, tick)
    status, known = solver.getModelStatus(), highspy.HighsModelStatus
    if status == known.kInfeasible:
        return None
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.flatnonzero(np.asarray(solver.getSolution().col_value[:size]) > 0.5)
        return Proposal(chosen.tolist(), solver.getInfo().simplex_iteration_count)
    if status == known.kSolutionLimit and nodes is not None:
        raise Undecided
    raise failure(solver)


def fractions(rows: _core.Program, rules: Rules, allowance: Allowance) -> Floats | None:
    """The cheapest shares of servers that meet rows on servers alone; None if they are too dear."""
    import highspy

    solver, variables = new_solver({}, allowance), np.arange(rows.size, dtype=np.int32)
    solver.addVars(rows.size, np.zeros(rows.size), np.ones(rows.size))
    _add_rows(solver, rows)
    solver.changeColsCost(rows.size, variables, rules.shares()[rows.servers])
    run(solver)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    shares = np.asarray(solver.getSolution().col_value)
    return shares if rules.allow_fractions(rows.servers, shares) else None


def _add_rows(solver: Any, rows: _core.Program) -> None:
    """With a variable for each loss, which excuses its rows."""
    count, entries = len(rows.needs), len(rows.factors)
    above = np.full(count, np.inf)
    solver.addRows(
        count, rows.needs, above, entries, rows.starts[:-1], rows.variables, rows.factors
    )
    if losses := len(rows.losses):
        excused = np.flatnonzero(rows.excuses >= 0).astype(np.int32)
        each, zeros = np.arange(losses, dtype=np.int32), np.zeros(losses)
        firsts = np.searchsorted(rows.excuses[excused], each).astype(np.int32)
        ones = np.ones(len(excused))
        solver.addCols(losses, zeros, zeros, zeros + 1, len(excused), firsts, excused, ones)
        solver.addRow(-np.inf, 1 + _SLACK, losses, rows.size + each, rows.losses)
