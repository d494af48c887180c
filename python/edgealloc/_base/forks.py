"""Noticing that Polars would hang: a fork copies its pool of threads, but not the threads."""

import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

_FORKED_WITHOUT_EXEC = 0x40  # Linux's PF_FORKNOEXEC


def polars_hangs() -> bool:
    """Whether this is a forked child of a process that had started Polars' threads."""
    return _lost_its_threads(os.getpid())


def require_polars(purpose: str) -> None:
    if polars_hangs():
        raise RuntimeError(
            f"{purpose} needs Polars, which hangs in a forked child once the parent has used it; "
            'do this before the fork, or start workers with multiprocessing.get_context("spawn")'
        )


@cache
def _lost_its_threads(pid: int) -> bool:
    # The kernel is asked because a fork hook would miss a child that imports edgealloc itself.
    try:
        flags = int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6])
    except OSError:
        return False
    if not flags & _FORKED_WITHOUT_EXEC:
        return False
    import polars as pl

    tasks = Path("/proc/self/task")
    before = set(tasks.iterdir())
    pl.thread_pool_size()  # starts the threads, unless Polars believes that they run
    worker = re.escape(os.environb.get(b"POLARS_THREAD_NAME", b"polars")) + rb"-\d+\n"
    for task in tasks.iterdir():
        with suppress(OSError):  # the thread has ended
            if task not in before or re.fullmatch(worker, (task / "comm").read_bytes()):
                return False
    return True
