"""The `edgealloc` command: arguments in, exit status out.

It may use every other package, loads only those that its input needs, and holds no logic that a
Python user would want.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import Any

from edgealloc._base.errors import InfeasibleError, InputError, VerificationError
from edgealloc._cli.output import say
from edgealloc._cli.streams import OutputError, ReaderGoneError, guarded_streams
from edgealloc._tables.doubts import DoubtLog

_EXIT_STATUS: dict[type[BaseException], int] = {
    InfeasibleError: 1,
    VerificationError: 1,
    InputError: 2,
    ImportError: 2,
    MemoryError: 2,
    ReaderGoneError: 141,  # as if ended by SIGPIPE
    OutputError: 2,
    TimeoutError: 3,
    KeyboardInterrupt: 130,
}
_PREFIX = {InfeasibleError: "infeasible", VerificationError: "verification failed"}


@guarded_streams()
def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command, and exit. A user's mistake gets one line on stderr, and no traceback."""
    try:
        from edgealloc._cli.arguments import parse

        run, options = parse(sys.argv[1:] if arguments is None else arguments)
        with warnings.catch_warnings(), DoubtLog():
            warnings.filterwarnings("always", category=UserWarning, module="edgealloc")
            warnings.showwarning = _show_warning
            run(options)
    except tuple(_EXIT_STATUS) as error:
        kind = next(kind for kind in _EXIT_STATUS if isinstance(error, kind))
        if kind not in (KeyboardInterrupt, ReaderGoneError):
            message = "out of memory" if kind is MemoryError else error
            say(f"{_PREFIX.get(kind, 'error')}: {message}", error=True)
        sys.exit(_EXIT_STATUS[kind])
    sys.exit(0)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"warning: {message}", error=True)
