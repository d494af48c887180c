"""Warning of what is read one way, but may have been meant another."""

from __future__ import annotations

import warnings
from contextvars import ContextVar

_logs: ContextVar[tuple[list[str], ...]] = ContextVar("doubts", default=())


def warn(message: str) -> None:
    for log in _logs.get():
        log.append(message)
    warnings.warn(message, stacklevel=2)


class DoubtLog:
    """Gives a list of the warnings inside its `with`, even of those that a filter hides."""

    def __enter__(self) -> list[str]:
        log: list[str] = []
        self._token = _logs.set((*_logs.get(), log))
        return log

    def __exit__(self, *_: object) -> None:
        _logs.reset(self._token)


def logged_doubts() -> list[str]:
    """All so far, of the outermost log that is open."""
    logs = _logs.get()
    return logs[0] if logs else []
