"""Reading a saved result back, or a deployment that is given as a table, and checking it.

A file that breaks a rule or makes a false claim raises `VerificationError`. One that cannot be read
raises `InputError`.
"""

from __future__ import annotations

from pathlib import Path

from edgealloc._base.budget import Budget
from edgealloc._model.problem import Problem
from edgealloc.files._results.claims import Verdict, check_version, judge
from edgealloc.files._results.features import read_features
from edgealloc.files._results.record import check_record
from edgealloc.files._results.rows import read_rows
from edgealloc.files._sites import is_json
from edgealloc.files._text import decode, parse_json, read_bytes


def check_saved(path: Path, problem: Problem, budget: Budget) -> Verdict:
    """The allocation in a file and the problem's optimum, if all that the file claims is true."""
    data = read_bytes(path)
    if not is_json(data):
        return judge(read_rows(data, path, problem), budget)
    record = parse_json(decode(data, path).encode(), path)
    check_version(record.get("format_version") if isinstance(record, dict) else None, path)
    if isinstance(record.get("features"), list):
        return judge(read_features(record, path, problem), budget)
    return check_record(record, path, problem, budget)
