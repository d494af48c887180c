import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import edgealloc as ea
from instances import geographic

# 2 x 10^10 delays in a few megabytes: every row is a window on the same array.
ENDLESS = np.lib.stride_tricks.sliding_window_view(np.ones(10_001_999, np.uint8), 2000)


def endless(**options):
    return ea.solve(ENDLESS, np.zeros((2000, 2000)), np.inf, **options)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_time_limit_stops_a_solve_and_the_next_one_works(threads):
    with pytest.raises(TimeoutError, match="time limit"):
        endless(threads=threads, time_limit=0.3)
    assert ea.solve([[2]], [[0]], 1, time_limit=600).delay == 2


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_a_solve_while_other_python_threads_run(threads):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            timer.start()
            endless(threads=threads)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert Path(ea.__file__).parent in caught.traceback[-1].path.parents
    assert ea.solve([[2]], [[0]], 1).delay == 2


@pytest.mark.parametrize("terminals", [100, 2_000_000])
def test_the_interpreter_exits_while_a_daemon_thread_solves(terminals):
    script = f"""
import threading, edgealloc as ea
problem, started = ea.networks.kanto({terminals}), threading.Event()
def forever():
    while ea.solve(problem, refine="mean"):
        started.set()
class Slow:  # lets the thread ask for the GIL during shutdown
    def __del__(self, sleep=__import__("time").sleep):
        sleep(0.3)
ea.slow = Slow()
threading.Thread(target=forever, daemon=True).start()
started.wait()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")


def test_solves_from_several_threads_at_once():
    problems = [ea.Problem(*geographic(seed, 60_000, 11)) for seed in range(3)]
    alone = [ea.solve(problem).assignment for problem in problems]
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(ea.solve, problems * 6))
    for k, best in enumerate(together):
        assert np.array_equal(best.assignment, alone[k % 3])
