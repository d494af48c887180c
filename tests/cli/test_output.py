"""Streams that fail, and who may read a file while it is written."""

import os
import stat
import subprocess
import sys

import numpy as np
import pytest

from edgealloc._base.atomic import write_atomically

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and file modes")

COMMAND = [sys.executable, "-m", "edgealloc"]


def redirected(arguments, redirection):
    line = ["sh", "-c", f'"$@" {redirection}', "sh", *COMMAND, *arguments.split()]
    done = subprocess.run(line, capture_output=True, text=True)
    return done.returncode, done.stderr


@pytest.mark.parametrize("arguments", ["demo", "--help", "--version"])
@pytest.mark.parametrize(
    ("redirection", "cause"), [(">/dev/full", "No space left on device"), (">&-", "it is closed")]
)
def test_stdout_cannot_be_written(arguments, redirection, cause):
    assert redirected(arguments, redirection) == (2, f"error: cannot write to stdout: {cause}\n")


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_the_status_survives_the_loss_of_stderr(redirection):
    assert redirected("demo", redirection)[0] == 0
    assert redirected("demo --load -1", redirection)[0] == 2


@pytest.mark.parametrize("argument", ["demo", "--help"])
def test_a_pipe_without_a_reader_ends_quietly(argument):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, argument], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.fixture
def umask():
    before = os.umask(0o027)
    yield
    os.umask(before)


@pytest.mark.parametrize(
    ("old", "during", "after"),
    [(0o600, 0o600, 0o600), (0o400, 0o400, 0o400), (0o664, 0o600, 0o664), (None, 0o640, 0o640)],
)
def test_a_copy_is_never_more_open_than_the_file(tmp_path, umask, old, during, after):
    path, seen = tmp_path / "plan.csv", []
    if old is not None:
        path.touch()
        path.chmod(old)
    write_atomically(path, lambda file: seen.append(os.fstat(file.fileno()).st_mode))
    assert [stat.S_IMODE(mode) for mode in (*seen, path.stat().st_mode)] == [during, after]


def test_the_rights_of_a_group_pass_to_no_other(write, monkeypatch):
    def refuse(*_):
        raise PermissionError

    path = write("plan.csv", "old")
    path.chmod(0o640)
    group = os.getegid() + 1
    try:
        os.chown(path, -1, group)
    except OSError:
        pytest.skip("cannot give a file to another group")
    write_atomically(path, lambda file: file.write(b"new"))
    assert (path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)) == (group, 0o640)
    monkeypatch.setattr(os, "chown", refuse)
    write_atomically(path, lambda file: file.write(b"newer"))
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_name_that_utf8_cannot_hold(command, tmp_path):
    problem = tmp_path / "p.npz"
    np.savez(problem, terminal_delay=[[1]], server_delay=[[0]], capacity=1, server_names=["\ud800"])
    status, _, error = command("solve", problem, "--out", tmp_path / "a.csv")
    assert (status, r"cannot write '\ud800' in UTF-8" in error) == (2, True)


def test_a_line_can_be_said_under_a_spinner(capsys):
    from rich.console import Console

    from edgealloc._cli.output import say

    with Console(stderr=True, force_terminal=True).status("Reading"):
        say("servers.csv: 4 sites", error=True)
    assert "servers.csv: 4 sites" in capsys.readouterr().err
