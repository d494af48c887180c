"""What HiGHS does in silence must be loud, and only a proof may pass for one."""

import re
import threading
from pathlib import Path
from unittest import mock

import highspy
import numpy as np
import pytest

import edgealloc as ea
from edgealloc._base import highs
from edgealloc._base.allowance import Allowance
from edgealloc._base.highs import OutOfNodesError, Solver, SolverError

QUESTIONS = [Solver.any_solution, Solver.optimum]


def covering(size, whole=True, time_limit=None):
    """A program that presolve does not finish."""
    solver, rng = Solver(Allowance(time_limit=time_limit)), np.random.default_rng(0)
    variables = solver.add_variables(size, 0, 1, whole)
    solver.set_costs(variables, 1)
    terms = [(row, rng.choice(size, 10, replace=False), 1) for row in range(size)]
    solver.add_rows(1, np.full(size, np.inf), *terms)
    return solver


def test_only_the_wrapper_knows_highspy():
    sources = Path(ea.__file__).parent.rglob("*.py")
    users = [
        path.name for path in sources if re.search(rb"(import|from) highspy", path.read_bytes())
    ]
    assert users == ["highs.py"]


@pytest.mark.parametrize(
    ("lower", "upper", "variables", "factors"),
    [
        pytest.param(0, 1, [0, 1], [1e15, 1], id="a huge factor loses the row"),
        pytest.param(0, 1, [0, 1], [1e-10, 1], id="a tiny factor is dropped"),
        pytest.param(0, 1, [0, 1], [np.nan, 1], id="NaN passes for a factor"),
        pytest.param(0, 1, [0, 0], [1, 1], id="a repeated variable loses the row"),
        pytest.param(0, 1, [0, 2], [1, 1], id="an unknown variable loses the row"),
        pytest.param(0, 1e20, [0, 1], [1, 1], id="a huge bound is none"),
        pytest.param(np.nan, 1, [0, 1], [1, 1], id="a bound of NaN loses the row"),
    ],
)
def test_a_row_that_would_not_arrive_as_it_is_raises(lower, upper, variables, factors):
    solver = Solver(Allowance())
    solver.add_flags(2)
    with pytest.raises(SolverError):
        solver.add_rows(lower, [upper], (0, variables, factors))


@pytest.mark.parametrize(
    "call",
    [
        lambda solver: solver.set_costs(np.array([0]), np.nan),
        lambda solver: solver.set_costs(np.array([0]), 1e20),
        lambda solver: solver.set_costs(np.array([20]), 1),
        lambda solver: solver.forbid(np.array([20])),
        lambda solver: solver.add_variables(1, np.inf, np.inf),
        lambda solver: solver.any_solution(nodes=-1),
        lambda solver: solver.optimum(gap=-1),
    ],
)
def test_so_does_a_cost_a_bound_or_an_option(call):
    with pytest.raises(SolverError):
        call(covering(20))


def test_a_share_too_small_for_highs_counts_as_none():
    solver = Solver(Allowance())
    flags = solver.add_flags(3)
    solver.set_costs(flags, -1)
    solver.add_loose_limit(flags, np.array([1e-12, 0.6, 0.6]))
    assert solver.optimum().cost == pytest.approx(-2)


@pytest.mark.parametrize("ask", QUESTIONS)
@pytest.mark.parametrize("variables", [0, 1])
@pytest.mark.parametrize(("lower", "upper"), [(0, 0), (1, np.inf), (-np.inf, -1)])
def test_an_empty_row_is_judged_even_without_variables(ask, variables, lower, upper):
    solver = Solver(Allowance())
    solver.add_flags(variables)
    solver.add_rows(lower, [upper], (0, [], 1))
    assert (ask(solver) is not None) == (lower <= 0 <= upper)


@pytest.mark.parametrize("ask", QUESTIONS)
@pytest.mark.parametrize("status", highspy.HighsModelStatus.__members__)
@pytest.mark.parametrize("outcome", ["kOk", "kError"])
def test_only_a_clean_infeasible_is_a_proof(ask, status, outcome):
    expected = TimeoutError if status == "kTimeLimit" else SolverError
    with mock.patch.multiple(
        highspy.Highs,
        run=lambda _: getattr(highspy.HighsStatus, outcome),
        getModelStatus=lambda _: getattr(highspy.HighsModelStatus, status),
    ):
        solver = Solver(Allowance())
        try:
            is_proof = ask(solver) is None
        except expected:
            is_proof = False
    assert is_proof == ((status, outcome) == ("kInfeasible", "kOk"))


def test_presolve_keeps_the_best_solution():
    """HiGHS 1.14.0 pays for the server, although the other way is cheaper."""
    solver = Solver(Allowance())
    (served, other), (server,) = solver.add_variables(2, 0, np.inf), solver.add_flags(1)
    solver.set_costs(np.array([other, server]), [3, 5000])
    solver.add_rows(7, [7], (0, [served, other], 1))
    solver.add_rows(-np.inf, [0], (0, [served, server], [1, -50]))
    assert solver.optimum().cost == pytest.approx(21)


def test_a_search_without_nodes_is_undecided():
    with pytest.raises(OutOfNodesError):
        covering(100).any_solution(nodes=0)


def test_each_run_of_a_linear_program_gets_the_time_that_is_left():
    solver = covering(50, whole=False, time_limit=1000)
    with mock.patch.object(highspy.Highs, "getRunTime", return_value=5000.0):
        solver.optimum()
    assert solver._highs.getOptionValue("time_limit")[1] > 5000


@pytest.mark.parametrize("whole", [False, True])
def test_ctrl_c_reaches_a_linear_program_as_well_as_an_integer_one(whole):
    solver, pressed, run = covering(300, whole), threading.Event(), highspy.Highs.run

    def run_late(own):
        pressed.wait()
        return run(own)

    with mock.patch.object(highspy.Highs, "run", run_late):
        with pytest.raises(KeyboardInterrupt):
            solver._run(mock.Mock(side_effect=KeyboardInterrupt))
        pressed.set()
        for thread in threading.enumerate():
            if thread.name == "edgealloc-highs":
                thread.join()
    assert solver._highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt


def test_a_solver_that_does_not_look_at_the_clock_is_left_behind():
    released = threading.Event()
    try:
        with pytest.raises(TimeoutError):
            highs._run_aside(mock.Mock(run=released.wait), 0.0, lambda: None)
    finally:
        released.set()


def test_a_users_own_highs_keeps_its_threads():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.addVar(0, 1)
    own.resetGlobalScheduler(True)
    try:
        assert own.run() == highspy.HighsStatus.kOk
        assert covering(20).optimum() is not None
        assert own.run() == highspy.HighsStatus.kOk
    finally:
        own.resetGlobalScheduler(True)
