"""Kept servers and copies of the database that do nothing, in the summary."""

import numpy as np
import pytest

import edgealloc as ea

INF = np.inf
NEAR = np.zeros((2, 2))


@pytest.mark.parametrize(
    ("delays", "backbone", "capacity", "reason"),
    [
        ([[2, 1]], NEAR, [1, 0], "it has no capacity"),
        ([[2, 1]], [[0, 7], [7, 0]], 1, "the database is 7 away, beyond the plan's delay of 2"),
        ([[2, 1]], [[0, INF], [INF, 0]], 1, "no database reaches it"),
        ([[2, 5]], NEAR, 1, "the nearest terminal is 5 away, beyond the plan's delay of 2"),
        ([[2, INF]], NEAR, 1, "no terminal reaches it"),
        ([[2, 9], [1, 2]], NEAR, 2, "every terminal has a server that is at least as near"),
        ([[2, 9], [2, 1]], NEAR, 2, "the plan meets its delay without it"),
    ],
)
def test_why_a_kept_server_is_idle(delays, backbone, capacity, reason):
    problem = ea.Problem(delays, backbone, capacity, max_servers=2, keep_servers=1)
    plan = ea.evaluate(problem, 0, [0] * len(delays))
    assert plan.summary().endswith(f"\n\nServer 1 is kept, but idle: {reason}.")


def test_many_idle_servers_are_listed_in_short():
    problem = ea.Problem([[1] + [9] * 8], None, 1, keep_servers=range(9))
    assert ea.solve(problem).summary().endswith("Also kept, but idle: 6, 7 and 8.")


def test_servers_at_work_or_on_standby_are_not_idle():
    problem = ea.Problem([[1, 2]], None, 1, keep_servers=[0, 1], survive=True)
    assert "idle" not in ea.solve(problem, refine="mean").summary()


def test_copies_that_are_not_used():
    problem = ea.Problem([[1, 9, 9]], 5 - 5 * np.eye(3), 1, databases=3)
    text = "Of the 3 databases allowed, 2 are not used: the delay would be no lower with them."
    assert ea.solve(problem).summary().endswith(text)
    assert ea.evaluate(problem, [0, 2], [0]).summary().splitlines()[-2:] == [
        "The database on 2 feeds no server: each has a nearer copy.",
        "Of the 3 databases allowed, 1 is not used: the plan meets its delay without it.",
    ]
