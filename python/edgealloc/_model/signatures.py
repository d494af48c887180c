"""Showing the options of a problem in `help`, for a function that takes them as ``**options``."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from edgealloc._model.options import OPTIONS

_Documented = TypeVar("_Documented", bound=Callable[..., Any])

# The released signatures have these two further up than the other options.
_EARLY = "database_sites", "outliers"


def shows_options(
    early_before: str = "options", defaults: Mapping[str, Any] | None = None
) -> Callable[[_Documented], _Documented]:
    """Spell the options out in the signature. The function is not wrapped, so no call is slower.

    `early_before` is the parameter that follows the early options. `defaults` has those that are
    not the declared ones.
    """
    shown = {name: option.default for name, option in OPTIONS.items()} | dict(defaults or {})

    def decorate(function: Any) -> Any:
        signature = inspect.signature(function)
        names = list(signature.parameters)
        place = names.index(early_before)
        names[place:place] = _EARLY
        names[-1:] = [name for name in OPTIONS if name not in _EARLY]
        parameters = dict(signature.parameters)
        for name, default in shown.items():
            parameters[name] = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default
            )
        function.__signature__ = signature.replace(parameters=[parameters[n] for n in names])
        del function.__annotations__["options"]  # it names Unpack, which Python 3.10 lacks
        return describes_options(function)

    return decorate


def describes_options(documented: _Documented) -> _Documented:
    """In the docstring, fill in a line ``{options}`` with their help, and ``{option names}``."""
    if documented.__doc__:  # python -OO drops it
        text = documented.__doc__.replace("{option names}", ", ".join(OPTIONS))
        documented.__doc__ = re.sub(r"( *)\{options\}", lambda line: _help(line[1]), text)
    return documented


def _help(indent: str) -> str:
    lines = []
    for name, option in OPTIONS.items():
        default = "optional" if option.default is None else f"default {option.default}"
        lines.append(f"{name} : {option.forms}, {default}")
        lines += [f"    {line.strip()}" for line in option.help.splitlines()]
    return "\n".join(indent + line for line in lines)
