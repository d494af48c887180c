"""Time limits that pass at a chosen step of a call, however fast the machine is."""

import itertools
import pickle
import time
from unittest import mock

LIMIT = 1e6  # seconds, which the native solvers' own clocks never reach


def with_clock(call, is_late):
    """Call with a time limit. The clock stands still, and is past the limit once `is_late()`."""
    now = time.monotonic()
    with mock.patch("time.monotonic", lambda: now + 2 * LIMIT if is_late() else now):
        return call(time_limit=LIMIT)


def after(looks):
    """Late after so many looks at the clock. The first look is the one that sets the limit."""
    counter = itertools.count()
    return lambda: next(counter) >= looks


def cut_short(call):
    """The error of the call, for each look at the clock at which the time could be up."""
    for looks in itertools.count(1):
        try:
            with_clock(call, after(looks))
            return
        except TimeoutError as error:
            yield pickle.loads(pickle.dumps(error))
