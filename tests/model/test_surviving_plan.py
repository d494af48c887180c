"""A plan that survives, in words, as a dictionary and as a frame."""

import numpy as np
import pytest

import edgealloc as ea


@pytest.fixture
def standby():
    """The least mean puts both terminals on "near", and only "spare" can take them over."""
    names = {"terminal_names": ["a", "b"], "server_names": ["near", "spare", "far"]}
    problem = ea.Problem([[1, 5, 9], [2, 4, 9]], None, 2, max_servers=2, survive=True, **names)
    return ea.solve(problem, refine="mean")


@pytest.fixture
def handed_apart():
    """Server 0 holds all that is served, and each other server has room for half of that."""
    problem = ea.Problem([[1, 2, 3]], None, [4, 2, 2], demand=5, outliers=1, survive=True)
    return ea.solve(problem, refine="mean")


def test_the_summary(standby):
    lines = [" ".join(line.split()) for line in standby.summary().splitlines()]
    assert {
        "Delay 5",
        "Survives the loss of any one site; in normal running the delay is 2",
        "Terminals 2 on 1 server (1 more on standby)",
        "Server Load Reserve Capacity",
        "near 2 0 2",
        "spare (standby) 0 2 2",
        "and 1 closed server",
    } <= set(lines)


def test_a_notebook_and_the_problem_say_so_too(standby):
    assert "Reserve" in standby._repr_html_()
    for text in repr(standby), standby._repr_html_(), repr(standby.problem), str(standby.problem):
        assert "surviv" in text.lower()


def test_the_database_is_given_before_and_after_a_loss():
    backbone = [[0, 9, 3], [9, 0, 7], [3, 7, 0]]
    problem = ea.Problem([[2, 99, 1]], backbone, 1, database_sites=[0, 1], survive=True)
    text = " ".join(ea.solve(problem, refine="mean").summary().split())
    assert "in normal running the delay is 3" in text
    assert "From database Nearest copy After a loss" in text
    assert "2 1 0 1 3 0 7 The database on 1 feeds no server" in text


def test_the_frame_names_the_backups(standby):
    assert standby.to_frame().rows() == [("a", "near", 1, "spare", 5), ("b", "near", 2, "spare", 4)]


def test_a_share_has_a_row_for_each_backup(handed_apart):
    assert handed_apart.to_frame().to_dict(as_series=False) == {
        "terminal": [0, 0, 0],
        "server": [None, 0, 0],
        "delay": [None, 1, 1],
        "devices": [1, 2, 2],
        "backup": [None, 1, 2],
        "backup_delay": [None, 2, 3],
    }


def test_the_dictionary(standby, handed_apart):
    assert (standby.to_dict()["backup"], standby.to_dict()["reserve"]) == ([1, 1], [0, 2, 0])
    assert handed_apart.to_dict()["handovers"] == [[0, 0, 1, 2], [0, 0, 2, 2]]


def test_other_plans_say_nothing_of_it():
    best = ea.solve(np.eye(3), np.eye(3), 2, max_servers=2, databases=2)
    assert not {"backup", "reserve", "handovers"} & best.to_dict().keys()
    assert "Reserve" not in best.summary() and "Survives" not in best.summary()
