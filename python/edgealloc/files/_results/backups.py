"""What a file says of surviving a loss. Its delays and its proof all rest on that."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Integers
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares


def states_survival(record: Mapping[str, Any], path: Path) -> bool:
    stated, version = record.get("survive", False), record["format_version"]
    if not isinstance(stated, bool):
        raise InputError(f"{path}: survive is malformed")
    if stated and version < 3:
        raise InputError(f"{path} has format_version {version}, which has no survive")
    return stated


def check_survival(has_backups: bool, path: Path, problem: Problem) -> None:
    if has_backups and not problem.survive:
        raise VerificationError(
            f"{path} is a plan that survives the loss of a site, but the input does not ask for "
            "that (--survive)"
        )
    if problem.survive and not has_backups:
        raise VerificationError(
            f"{path} has no backups, but the input asks to survive the loss of a site (--survive)"
        )


def check_paired(
    problem: Problem, shares: Shares, backups: Integers, place: Callable[[int], str]
) -> None:
    """What is served has a backup, and nothing else has."""
    is_served = shares.servers >= 0
    if (k := first_true((is_served != (backups >= 0)) & (shares.devices > 0))) is not None:
        terminal = model_of(problem).terminals.describe(shares.terminals[k])
        fault = "a server but no backup" if is_served[k] else "a backup but no server"
        raise VerificationError(f"{place(k)}: {terminal} has {fault}")
