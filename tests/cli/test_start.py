"""A command loads only what its input needs."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from edgealloc._cli import output

HEAVY = {"polars", "scipy", "rich", "matplotlib", "pandas", "dask", "networkx", "pyscipopt"}
SCRIPT = """
import atexit, sys
from edgealloc._cli import main, output
output._QUIET_SECONDS = 60  # a busy machine must not bring the spinner
atexit.register(lambda: print("\\n", *sys.modules))
main()
"""


def loaded_by(*arguments, **options):
    run = [sys.executable, "-c", SCRIPT, *arguments]
    return set(subprocess.check_output(run, text=True, **options).splitlines()[-1].split())


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize("form", ["authors", "npz"])
def test_a_whole_problem_needs_only_numpy(examples, tmp_path, form, flags):
    np.savez(tmp_path / "p.npz", terminal_delay=[[1, 2]] * 2, server_delay=np.eye(2), capacity=1)
    problem = examples / "small.txt" if form == "authors" else tmp_path / "p.npz"
    plan = tmp_path / "plan.json"
    assert not HEAVY & loaded_by("solve", problem, "--out", plan, *flags)
    assert not HEAVY & loaded_by("verify", plan, problem, *flags)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_quick_work_on_a_terminal_loads_no_spinner(examples):
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb"), os.fdopen(terminal, "wb") as stderr:
        assert not HEAVY & loaded_by("solve", examples / "small.txt", stderr=stderr)


def test_slow_work_on_a_terminal_gets_a_spinner(capsys, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    shown, deadline = "", time.monotonic() + 30
    with output.working("Pondering"):
        while "Pondering" not in shown and time.monotonic() < deadline:
            time.sleep(0.01)
            shown += capsys.readouterr().err
    assert "Pondering" in shown


def test_the_tools_load_when_first_used():
    script = """if True:
        import sys, edgealloc as ea
        tools = "files", "networks", "_planning", "_views"
        assert not [tool for tool in tools if f"edgealloc.{tool}" in sys.modules]
        assert {"files", "plot"} <= set(dir(ea)) and "read_result" in dir(ea.files)
        assert ea.files.write_result and ea.files.read_result and ea.files.read_problem
        assert not hasattr(ea, "nothing") and not hasattr(ea.files, "nothing")
        assert "polars" not in sys.modules
        assert ea.networks and ea.explain and ea.plot
        assert all(f"edgealloc.{tool}" in sys.modules for tool in tools)
    """
    subprocess.run([sys.executable, "-c", script], check=True)
