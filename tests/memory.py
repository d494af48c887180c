"""The memory that some code takes, whether Python, NumPy or C++ asks for it."""

import os
import subprocess
import sys
import textwrap

import pytest

SCRIPT = """
import numpy as np
import edgealloc as ea

def resident(field):
    with open("/proc/self/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith(field))

{setup}
with open("/proc/self/clear_refs", "w") as peak:
    peak.write("5")  # forget the peak of the setup
at_start = resident("VmRSS")
{work}
print(resident("VmHWM") - at_start)
{check}
"""
SETTINGS = {
    "MALLOC_MMAP_THRESHOLD_": "65536",  # or the work could hide in what the setup has freed
    "NUMPY_MADVISE_HUGEPAGE": "0",
}


def peak_bytes(setup, work, check=""):
    """How far `work` raises the resident memory of a new process, which has run `setup`.

    `check` runs last, and is not measured. All three are source code, and may use `np` and `ea`.
    Code that is loaded counts too, so the setup should do the same work on a small input.
    """
    if sys.platform != "linux":
        pytest.skip("reads /proc")
    script = SCRIPT.format(setup=textwrap.dedent(setup), work=textwrap.dedent(work), check=check)
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | SETTINGS,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout)
