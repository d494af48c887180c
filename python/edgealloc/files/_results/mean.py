"""What JSON and GeoJSON say of the mean delay. The files of earlier releases say nothing."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from edgealloc._base.errors import VerificationError
from edgealloc._model.allocation import Allocation
from edgealloc.files._results.claims import stated_number

_SUMMING_ERROR = 1e-12  # relative. Another NumPy may add the same delays in another order.


def check_mean(record: Mapping[str, Any], path: Path, valid: Allocation) -> None:
    if record.get("mean_delay") is None:
        return
    stated = stated_number(record, "mean_delay", path)
    if not math.isclose(stated, valid.mean_delay, rel_tol=_SUMMING_ERROR):
        raise VerificationError(
            f"{path}: mean_delay is {stated}, but the allocation gives {valid.mean_delay}"
        )


def with_mean_bound(record: Mapping[str, Any], path: Path, valid: Allocation) -> Allocation:
    """A stated bound is taken on trust, unless the allocation itself refutes it."""
    if record.get("mean_bound") is None:
        return valid
    bound, mean = stated_number(record, "mean_bound", path), valid.mean_delay
    is_least = math.isclose(bound, mean, rel_tol=_SUMMING_ERROR)
    if bound > mean and not is_least:
        raise VerificationError(f"{path}: mean_bound is {bound}, above the mean of {mean}")
    return dataclasses.replace(valid, _mean_bound=math.inf if is_least else bound)
