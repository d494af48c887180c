"""Input past the limits, too little memory, and a long life."""

import io
import pickle
import subprocess
import sys
import textwrap
import zipfile
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_sites
from edgealloc.files._open import grid

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PRELUDE = """
import os, resource, sys
import numpy as np
import edgealloc as ea

def memory(field):
    return int(open("/proc/self/statm").read().split()[field]) * resource.getpagesize()

def allow(megabytes):
    resource.setrlimit(resource.RLIMIT_AS, (memory(0) + int(megabytes * 2**20), -1))
"""


def run(script, *arguments):
    code = PRELUDE + textwrap.dedent(script)
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def npy(shape, descr="<f8", body=b"\0" * 64):
    file = io.BytesIO()
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue() + body


def npz(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.npy", content)
    return file.getvalue()


@on_linux
def test_claims_and_excesses_are_refused_under_a_memory_cap(write, examples):
    claims = "claims the shape"
    cases = [
        ("file", b"V_T 1000000000 V_S 100 M_i 1 1 E_S 1 1 0 E_T 1 1 1", "needs 100 lines"),
        ("file", npz(terminal_delay=npy((10**9, 100))), claims),
        ("file", npz(terminal_delay=npy((10**9, 0))), claims),
        ("file", npz(terminal_delay=npy((10**9,), "<U0")), claims),
        ("delay", npy((10**9, 10**9)), claims),
        ("topology", b"graph " + b"[ a " * 100_000, "nested deeper than the limit"),
        ("terminals", b'{"a":' * 100_000, "nested deeper than the limit"),
        ("terminals", b"", "larger than the limit"),
        ("delay", b"x," + b"a," * 40_000 + b"\n" + b"b,1\n" * 40_000, "line 1 is far wider"),
        ("delay", b"1," * 40_000 + b"\n" + b"1,1\n" * 40_000, "line 1 is far wider"),
    ]
    arguments = []
    for k, (role, content, _) in enumerate(cases):
        path = write(f"case{k}", content)
        if not content:
            with path.open("wb") as file:
                file.truncate(3 << 30)  # a hole, which takes no disk
        arguments.append(f"{role}={path}")
    script = """
        from edgealloc.files import read_problem
        sites = sys.argv[1]
        read_problem(terminals=sites, servers=sites)
        allow(500)
        others = {"file": [], "delay": ["servers"], "terminals": ["servers"]}
        others["topology"] = ["terminals"]
        for role, path in (argument.split("=", 1) for argument in sys.argv[2:]):
            try:
                read_problem(**{role: path}, **dict.fromkeys(others[role], sites), capacity=1)
            except ea.InputError as error:
                print(error)
        for shape in (2**31, 1), (1, 10_001):
            try:
                ea.solve(np.broadcast_to(1.0, shape), np.broadcast_to(1.0, shape[1:] * 2), 1)
            except ea.InputError as error:
                print(error)
    """
    expected = [message for _, _, message in cases] + ["the limit is"] * 2
    for said, message in zip(
        run(script, examples / "servers.csv", *arguments), expected, strict=True
    ):
        assert message in said


def test_a_table_over_the_limit(write, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 5)
    with pytest.raises(ea.InputError, match="over the limit of 5 cells"):
        read_sites(write("a.csv", "lat,lon\n1,2\n3,4\n"))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(write, tmp_path):
    trap = pickle.dumps(Trap(tmp_path / "sprung"))
    array = npy((1,), "|O", trap)
    for files in (
        {"file": write("a.npz", npz(terminal_delay=array))},
        {"file": write("b.npz", npz(terminal_delay=trap))},
        {"file": write("c.npz", trap)},
        {"delay": write("a.npy", array), "servers": write("s.csv", "0")},
        {"delay": write("b.npy", trap), "servers": write("s.csv", "0")},
    ):
        with pytest.raises(ea.InputError):
            read_problem(**files, capacity=1)
    assert not (tmp_path / "sprung").exists()
    pickle.loads(trap)
    assert (tmp_path / "sprung").exists()


@on_linux
def test_running_out_of_memory_at_any_point_is_a_memory_error():
    script = """
        access = np.random.default_rng(0).random((400_000, 24))
        problem = ea.Problem(access, np.zeros((24, 24)), 17_000)
        for megabytes in np.arange(0.25, 120, 1.75):
            if not os.fork():
                allow(megabytes)
                try:
                    ea.solve(problem, threads=2, refine="mean")
                    os._exit(0)
                except MemoryError:
                    os._exit(77)
            print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
    """
    assert set(run(script)) == {"0", "77"}


@on_linux
def test_a_table_too_large_for_the_memory_is_a_memory_error(write, examples):
    script = """
        from edgealloc.files import read_sites
        read_sites(sys.argv[1])
        allow(300)
        try:
            read_sites(sys.argv[2])
        except MemoryError:
            print("refused")
    """
    path = write("a.csv", "lat,lon\n" + "1,2\n" * 5_000_000)
    assert run(script, examples / "servers.csv", path) == ["refused"]


@on_linux
def test_ten_thousand_solves_leak_nothing():
    script = """
        import gc
        access, backbone = np.random.default_rng(0).random((300, 5)), np.zeros((5, 5))
        bad, capacity = np.full((3, 5), np.nan), np.full(5, 70)

        def solve(rounds):
            for _ in range(rounds):
                ea.solve(access, backbone, capacity).problem
                ea.solve(access, backbone, 70, refine="mean").terminal_delays
                for delays in access, bad:
                    try:
                        ea.solve(delays, backbone, 1)
                    except ea.EdgeallocError:
                        pass
            gc.collect()
            return np.array([memory(1), sys.getallocatedblocks(), sys.getrefcount(access)])

        before = solve(1000)
        print(*solve(10_000) - before)
    """
    resident, blocks, references = map(int, run(script)[0].split())
    assert resident < 160_000  # under 16 bytes a round, which is less than any allocation
    assert blocks < 1000
    assert references == 0


@on_linux
def test_a_forked_child_can_solve_after_a_threaded_solve():
    script = """
        problem = ea.networks.cost239(300_000)
        delay = ea.solve(problem, threads=4).delay
        if not os.fork():
            os._exit(ea.solve(problem, threads=4).delay != delay)
        print(os.wait()[1])
    """
    assert run(script) == ["0"]


def test_importing_loads_nothing_heavy_but_numpy():
    heavy = {"scipy", "polars", "pandas", "matplotlib", "dask", "rich", "typer", "networkx"}
    code = "import sys, edgealloc; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert heavy.intersection(loaded) == set()
