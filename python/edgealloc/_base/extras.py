"""Importing a library that only an extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import inside into the command that mends it."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"{purpose} needs {error.name}, from the extra {extra!r}. To install it, run "
            f'pip install "edgealloc[{extra}]", or pip install ".[{extra}]" in a clone',
            name=error.name,
        ) from None
