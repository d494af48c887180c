"""What the figures were measured on."""

from __future__ import annotations

import os
import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import edgealloc as ea
from edgealloc import _core

PACKAGES = (
    "NumPy",
    "SciPy",
    "highspy",
    "Dask",
    "ortools",
    "POT",
    "spopt",
    "pbp-pmedian",
    "PySCIPOpt",
)


def describe() -> str:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return (
        f"{_processor()}, {len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB, {system}.\n"
        f"edgealloc {ea.__version__}, built by {_compiler()}, "
        f"using its `{_core.kernels()[0]}` inner loops.\n"
        f"Python {platform.python_version()}, {', '.join(map(_versioned, PACKAGES))}."
    )


def _processor() -> str:
    found = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def _compiler() -> str:
    """As it signed the core. Clang comes first, since it links some files that GCC built."""
    core = Path(_core.__file__).read_bytes()
    for name, signature in (
        ("Clang", rb"clang version ([\d.]+)"),
        ("GCC", rb"GCC: \(.*?\) ([\d.]+)"),
    ):
        if found := re.search(signature, core):
            return f"{name} {found[1].decode()}"
    return "an unknown compiler"


def _versioned(package: str) -> str:
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return f"no {package}"
