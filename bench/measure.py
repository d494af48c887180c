"""Time and memory of a call, here or in a fresh process."""

from __future__ import annotations

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Effort:
    """How much a run measures. A quick one only shows that the benchmarks work."""

    quick: bool

    @property
    def limit(self) -> float:
        """The seconds after which a call that may not end is stopped."""
        return 3 if self.quick else 15

    def terminals(self, count: int) -> int:
        """How many to use where a full run has `count`."""
        return max(count // 100, 200) if self.quick else count

    def repeats(self, seconds: float) -> int:
        """How many more times to run what took this long."""
        return min(50, int((0.01 if self.quick else 1) / seconds))


def timed(call: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the seconds of this one call."""
    start = time.perf_counter()
    result = call(*arguments)
    return result, time.perf_counter() - start


def best_of(call: Callable[[], Result], effort: Effort) -> tuple[Result, float]:
    """The result, and the least seconds of as many calls as the effort allows."""
    result, seconds = timed(call)
    return result, min([seconds] + [timed(call)[1] for _ in range(effort.repeats(seconds))])


def race(effort: Effort, *calls: Callable[[], object]) -> list[float]:
    """The least seconds of each call. They take turns, so that a slow spell hits them all."""
    rounds = [[timed(call)[1] for call in calls]]
    for _ in range(max(2, effort.repeats(sum(rounds[0])))):
        rounds.append([timed(call)[1] for call in calls])
    return [min(seconds) for seconds in zip(*rounds, strict=True)]


def apart(call: Callable[..., Result], *arguments: Any) -> Result:
    """The result of a call in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(call, *arguments).result()


def within(effort: Effort, library: str, call: Callable[[], Result]) -> tuple[Result, float] | None:
    """`best_of(call)` in a fresh process, or None if it had to be ended at the effort's limit.

    The clock starts when the process has its arguments and has imported `library`.
    """
    context = multiprocessing.get_context("spawn")
    answers, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(sender, effort, library, call))
    with answers:
        with sender:  # closed here, so that a process that dies is an EOFError and no timeout
            process.start()
        try:
            answers.recv()
            if not answers.poll(effort.limit):
                return None
            answer: tuple[Result, float] = answers.recv()
            return answer
        finally:
            process.kill()
            process.join()


def _answer(sender: Connection, effort: Effort, library: str, call: Callable[[], Any]) -> None:
    import_module(library)
    sender.send("ready")
    sender.send(best_of(call, effort))


def working_bytes(solve: Callable[[], Any]) -> int:
    """The peak memory of a solve, beyond its input and its result."""
    before = restart_peak()
    best = solve()
    proof = 0 if best.certificate is None else best.certificate.nbytes
    return max(0, peak_bytes() - before - int(best.assignment.nbytes + proof))


def peak_bytes() -> int:
    """The most memory that this process has held since it began or since `restart_peak`. Linux."""
    return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def restart_peak() -> int:
    """Forget the peak, and return the memory that this process holds now."""
    Path("/proc/self/clear_refs").write_text("5")
    return peak_bytes()
