"""Warning of what is read one way, but may have been meant another."""

import warnings


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
