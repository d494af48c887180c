"""The mean delay in an allocation's summary, dictionary and repr."""

import dataclasses

import dask.array as da
import numpy as np
import pytest

import edgealloc as ea
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.chunked.blocks import Blocks


def test_the_mean_counts_the_devices_that_are_served():
    problem = ea.Problem([[1, 4], [2, 9], [50, 50]], None, 10, demand=[14, 6, 1], outliers=1)
    best = ea.solve(problem)
    assert best.to_dict()["mean_delay"] == (4 * 1 + 10 * 4 + 6 * 2) / 20
    assert "\nMean       2.8\n" in str(best)


def test_nobody_served_has_no_mean_to_show():
    assert "Mean" not in str(ea.solve(np.empty((0, 2)), None, 1))


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (None, "\n"),
        (np.inf, ", the least possible within this delay"),
        (3 - 1e-12, ", at most 0.0001% above"),
        (3 / 1.01, ", at most 1% above"),
        (3 / 1.01234, ", at most 1.3% above"),
        (0.0, ", perhaps not the least"),
    ],
)
def test_how_far_from_proven_a_choice_is(bound, words):
    plan = dataclasses.replace(ea.solve([[3, 4]], None, 1, max_servers=1), _mean_bound=bound)
    assert f"Mean       3{words}" in str(plan)


def test_repr_reads_no_delay(monkeypatch):
    best = ea.solve([[3, 4]], None, 1)
    monkeypatch.delattr(Delays, "assigned")
    assert repr(best) == "<Allocation: delay 3, 1 terminal>"


def test_only_the_attribute_reads_a_dask_array_again(monkeypatch):
    best = ea.solve(da.from_array(np.array([[3.0, 4]])), None, 1)
    with monkeypatch.context() as patch:
        patch.delattr(Blocks, "each")
        assert "Mean" not in str(best)
        assert best.to_dict()["mean_delay"] is None
    assert best.mean_delay == 3


def test_with_outliers_the_mean_is_the_least_only_for_as_many_served():
    problem = ea.Problem([[1, 9], [5, 9]], None, 2, max_servers=1)
    lenient = ea.least_mean(problem.replace(outliers=1), 5, gap=0)
    assert "3, the least possible within this delay, among plans that serve as many" in str(lenient)
    assert "among plans" not in str(ea.least_mean(problem, 5, gap=0))
