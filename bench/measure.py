"""Time and memory of a call, here or in a fresh process."""

from __future__ import annotations

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(call: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the seconds of this one call."""
    start = time.perf_counter()
    result = call(*arguments)
    return result, time.perf_counter() - start


def best_of(call: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the least seconds of up to 5 calls that start within 2 seconds."""
    result, seconds = timed(call, *arguments)
    repeats = min(4, int(2 / seconds))
    return result, min([seconds] + [timed(call, *arguments)[1] for _ in range(repeats)])


def apart(call: Callable[..., Result], *arguments: Any) -> Result:
    """The result of a call in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(call, *arguments).result()


def within(seconds: float, library: str, call: Callable[[], Result]) -> tuple[Result, float]:
    """`best_of(call)` in a fresh process, which is ended with a TimeoutError after `seconds`.

    The clock starts when the process has its arguments and has imported `library`.
    """
    context = multiprocessing.get_context("spawn")
    answers, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(sender, library, call))
    with answers:
        with sender:  # closed here, so that a process that dies is an EOFError and no timeout
            process.start()
        try:
            answers.recv()
            if not answers.poll(seconds):
                raise TimeoutError
            answer: tuple[Result, float] = answers.recv()
            return answer
        finally:
            process.kill()
            process.join()


def _answer(sender: Connection, library: str, call: Callable[[], Any]) -> None:
    import_module(library)
    sender.send("ready")
    sender.send(best_of(call))


def working_bytes(solve: Callable[[], Any]) -> int:
    """The peak memory of a solve, beyond its input and its result."""
    before = restart_peak()
    best = solve()
    proof = 0 if best.certificate is None else best.certificate.nbytes
    return peak_bytes() - before - int(best.assignment.nbytes + proof)


def peak_bytes() -> int:
    """The most memory that this process has held since it began or since `restart_peak`. Linux."""
    return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def restart_peak() -> int:
    """Forget the peak, and return the memory that this process holds now."""
    Path("/proc/self/clear_refs").write_text("5")
    return peak_bytes()
