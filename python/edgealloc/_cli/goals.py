"""The options that say which plan is wanted: --refine, --method, --within and --gap."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress

from edgealloc._base.errors import InputError
from edgealloc._base.units import parse_delay, parse_percent
from edgealloc._model.problem import Problem, model_of
from edgealloc._planning.goal import Goal, Margin


def is_refining(options: Namespace) -> bool:
    return bool(options.refine == "mean")


def has_default_goal(options: Namespace) -> bool:
    is_plain = options.within is None and options.gap is None
    return is_plain and is_refining(options) and options.method == "threshold"


def goal_of(options: Namespace, problem: Problem) -> Goal:
    for flag, text in ("--within", options.within), ("--gap", options.gap):
        if text is not None and not is_refining(options):
            raise InputError(f"{flag} is for the least mean, which --refine none does not seek")
        if text is not None and options.method != "threshold":
            raise InputError(
                f"{flag} is for the least mean, which --method {options.method} does not seek; "
                "use the default method"
            )
    if problem.survive and options.method != "threshold":
        raise InputError(f"--method {options.method} cannot take --survive; use the default method")
    within = None if options.within is None else limit_of(options.within, problem, "--within")
    return Goal(is_refining(options), options.method, within, gap_of(options))


def limit_of(text: str, problem: Problem, option: str) -> float | Margin:
    if (percent := parse_percent(text, option)) is not None:
        return Margin(percent)
    if (delay := parse_delay(text, model_of(problem).unit, option)) >= 0:
        return delay
    raise InputError(f"{option} is {text!r}; a delay must be 0 or more, as in 5ms, 25% or inf")


def gap_of(options: Namespace) -> float | None:
    if (text := options.gap) is None:
        return None
    if (percent := parse_percent(text, "--gap")) is not None:
        return percent / 100
    with suppress(ValueError):
        if 0 <= (share := float(text)) < 1:  # whoever writes 1 or 5 hardly means 100% or 500%
            return share
    raise InputError(
        f"--gap is {text!r}; write a percentage like 1%, or a share from 0 to below 1, like 0.01"
    )
