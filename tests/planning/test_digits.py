"""Delays that a message compares look different if they are."""

import math

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._base.digits import scale_apart
from edgealloc._model.problem import model_of, problem_of


@pytest.mark.parametrize(
    ("delays", "digits"),
    [((), 6), ((1, 1, math.inf), 6), ((1, 1.0000001), 8), ((1, math.nextafter(1, 2)), 17)],
)
def test_digits_apart(delays, digits):
    assert scale_apart(None, *delays).digits == digits


def test_a_target_just_out_of_reach_names_the_value_to_pass():
    problem = ea.Problem([[1 / 3]], [[0]], 1)
    message = r"of 0\.333333: .* is 0\.3333333, so ask for 0\.3333333333333333 or more$"
    with pytest.raises(ea.InfeasibleError, match=message):
        ea.required_capacity(problem, 0.333333)
    assert ea.required_capacity(problem, 0.3333333333333333) == 1


def test_a_float32_target_is_compared_exactly():
    with pytest.raises(ea.InfeasibleError):
        ea.required_capacity(ea.Problem([[1 + 1e-9]], [[0]], 1), np.float32(1))


@pytest.fixture
def close_call(tmp_path):
    delays = [[1, 1.0000001]] * 2
    np.savez(tmp_path / "p.npz", terminal_delay=delays, server_delay=np.zeros((2, 2)), capacity=2)
    return tmp_path / "p.npz"


def test_a_curve_beside_its_target(command, close_call):
    out = command("capacity", close_call, "--target", 1, "--capacities", 1)[1]
    assert out.startswith("A delay of 1 needs a capacity of 2.")
    assert [line.split()[-1] for line in out.splitlines()[-2:]] == ["1.0000001", "1"]


def test_a_deployment_that_is_all_but_optimal(command, close_call, write):
    out = command("verify", write("today.csv", "terminal,server\n0,0\n1,1\n"), close_call)[1]
    assert out.endswith("not optimal: 1 is possible. Its own delay is 1.0000001.\n")


@pytest.mark.parametrize(
    ("lower", "start", "gain"),
    [
        (36.42473, "Below 36.4 ms,", "gain less than 0.1%"),
        (36.38, "Below 36.42 ms,", "give 36.38 ms"),
    ],
)
def test_a_negligible_gain_is_called_so_and_adds_no_digits(lower, start, gain):
    problem = ea.Problem([[1, 36.42474], [lower, 99]], [[0, 0], [0, 0]], 1)
    problem = problem_of(model_of(problem).with_unit("ms"))
    why = ea.explain(ea.solve(problem))
    assert str(why).startswith(start)
    assert f"Unlimited capacity would {gain}." in why.sentences
    assert {remedy.delay for remedy in why.remedies} >= {lower}


def test_a_repair_shows_how_it_differs():
    access = [[0, 1, 1.0000001], [9, 0.5, 1]]
    losses = ea.failover(ea.solve(access, [[0] * 3] * 3, 1))
    assert str(losses).splitlines()[1].split() == ["0", "1", "1.0000001", "1"]


def test_the_value_to_pass_is_in_the_problems_own_unit():
    here, there = ea.Sites(lat=[0], lon=[0]), ea.Sites(lat=[0], lon=[0.01])
    problem = ea.Problem.from_coordinates(here, there, 1)
    least = ea.solve(problem).delay
    with pytest.raises(ea.InfeasibleError, match=f"of 1 µs.* is 5.57 µs, so ask for {least} ms "):
        ea.required_capacity(problem, 0.001)


def test_a_recorded_delay_differs_from_the_new_one(command, close_call, tmp_path):
    command("solve", close_call, "--unit", "ms", "--out", plan := tmp_path / "plan.json")
    out = command("rebalance", plan, close_call, "--unit", "ms", "--capacity", 1)[1]
    assert "Before     1 ms, as the file recorded it" in out
    assert "After      1.0000001 ms" in out
