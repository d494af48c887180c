import subprocess
import sys

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem

TEXT = "V_T\n2\nV_S\n2\nM_i\n2 1\n1 3\n"
TEXT += "E_S\n1 1 0\n1 2 4\n2 1 5\n2 2 0\nE_T\n2 2 inf\n1 1 6\n1 2 7\n2 1 8\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \n\n"])
def test_entries_go_where_their_indices_say(write, encoding, line_end):
    problem = read_problem(write("a.txt", TEXT.replace("\n", line_end), encoding))
    assert problem.terminal_delay.tolist() == [[6, 7], [8, np.inf]]
    assert problem.server_delay.tolist() == [[0, 4], [5, 0]]
    assert problem.capacity.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 7", "1 2 x", "line 16, at 'x': expected a number"),
        ("1 2 7", "1 2 -7", "line 16, at '-7'"),
        ("1 2 7", "1 2 nan", "line 16, at 'nan'"),
        ("1 2 7", "1 2 7_0", "line 16, at '7_0'"),
        ("1 2 7", "1 2 9007199254740993", "line 16.* cannot hold this exactly"),
        ("1 2 4", "1 2 9007199254740993", "line 10.* cannot hold this exactly"),
        ("1 2 4", "1 2 18446744073709551617", "line 10.* cannot hold this exactly"),
        ("1 2 7", "1 3 7", "line 16, at '3': expected a server from 1 to 2"),
        ("1 2 7", "1 1 7", "line 16.* has this entry already"),
        ("1 2 7\n", "", "E_T has 9 numbers, but needs 4 lines of 3"),
        ("1 3\n", "1 2.5\n", "line 7, at '2.5': a capacity must be a whole number"),
        ("V_T\n2", "V_T\n1000000000", "needs 2,000,000,000 lines"),
        ("V_T\n2", "V_T\n10000000000", "the limit is 2,147,483,647"),
        ("V_T\n2", "V_T\ninf", "line 2.* expected a count"),
        ("E_S", "", "this one has V_T, V_S, M_i, E_T"),
        (TEXT, "", "the file is empty"),
    ],
)
def test_a_broken_file_is_refused_with_the_place(write, old, new, message):
    with pytest.raises(ea.InputError, match=f"a.txt.*{message}"):
        read_problem(write("a.txt", TEXT.replace(old, new)))


def test_python_dash_m_solves_the_example(examples):
    run = [sys.executable, "-m", "edgealloc", "solve", examples / "small.txt"]
    assert subprocess.check_output(run, text=True).split()[:2] == ["Delay", "7"]


def test_exit_statuses(command, write):
    status, _, error = command("solve", write("a.txt", TEXT.replace("1 3\n", "1 0\n")))
    assert (status, error.splitlines()[-1][:10]) == (1, "infeasible")
    status, _, error = command("solve", "missing.txt")
    assert (status, error[:18]) == (2, "error: missing.txt")
