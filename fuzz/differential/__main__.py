"""Compare edgealloc with enumeration on small seeded problems. From the repository's root:

    python -m fuzz.differential --count 100000

A seed names a problem and the arguments of its questions, so `--first SEED --count 1` repeats a
disagreement. The run goes on past one, and then exits with 1. It needs SIGALRM, so not Windows.
"""

import argparse
import signal
import sys
import time
import traceback
import warnings
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import NoReturn

import numpy as np

from .checks import DisagreementError
from .drawing import draw
from .questions import Question, Subject, further_questions, solve

SECONDS = 30  # for one question
SEEDS_A_LINE = 1000

Counts = defaultdict[str, Counter[str]]


class EndlessError(Exception):
    pass


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """It also ends a call that takes no time limit, or overlooks it."""

    def ring(*_: object) -> NoReturn:
        raise EndlessError(f"no answer after {seconds} s")

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def stream_for(question: Question, seed: int) -> np.random.Generator:
    """Each has its own, so that its arguments do not depend on which others are asked."""
    return np.random.default_rng([seed, zlib.crc32(question.__name__.encode())])


def fault_in(question: Question, subject: Subject, seed: int) -> str | None:
    try:
        with alarm(SECONDS):
            question(subject, stream_for(question, seed))
    except DisagreementError as error:
        return str(error)
    except Exception:
        return traceback.format_exc(limit=-4)
    return None


def examine(seed: int, further: int | None, counts: Counts) -> None:
    drawn = draw(seed)
    subject = Subject(drawn, time_limit=SECONDS if seed % 2 else None)
    counts["Input"][drawn.kind] += 1
    counts["With"].update(drawn.traits)
    counts["Outcome"]["feasible" if subject.optimum < inf else "infeasible"] += 1
    others = further_questions(subject, drawn.traits)
    order = np.random.default_rng([seed, 1]).permutation(len(others))
    for question in [solve, *(others[k] for k in order[:further])]:
        counts["Questions"][question.__name__] += 1
        if (fault := fault_in(question, subject, seed)) is not None:
            counts["Disagreements"][question.__name__] += 1
            print(f"Seed {seed}, {question.__name__}: {fault}", flush=True)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many problems")
    parser.add_argument(
        "--further", type=int, help="how many questions each gets beside solve; by default all"
    )
    given = parser.parse_args(arguments)
    counts: Counts = defaultdict(Counter)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        for done, seed in enumerate(range(given.first, given.first + given.count), start=1):
            examine(seed, given.further, counts)
            if done % SEEDS_A_LINE == 0:
                print(f"Up to seed {seed}: {time.process_time():.0f} s of CPU", flush=True)
    if given.count == 1:
        with np.printoptions(floatmode="unique"):
            print(draw(given.first).case)
    print(
        f"Problems: {given.count:,}, from seed {given.first}, in {time.process_time():.0f} s of CPU"
    )
    for title in "Input", "With", "Outcome", "Questions", "Disagreements":
        parts = (f"{name} {count:,}" for name, count in sorted(counts[title].items()))
        print(f"{title}: {', '.join(parts) or 'none'}")
    return 1 if counts["Disagreements"] else 0


if __name__ == "__main__":
    sys.exit(main())
