"""Reading a saved result back, or a deployment that is given as a table, and checking it."""

from __future__ import annotations

from edgealloc._base.allowance import Allowance
from edgealloc._base.forks import require_polars
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, require_problem
from edgealloc._proofs.verify import verify
from edgealloc.files._open.access import PathLike, checked_path
from edgealloc.files._results.features import read_features
from edgealloc.files._results.mean import check_mean
from edgealloc.files._results.record import read_record
from edgealloc.files._results.saved_file import SavedFile


def read_result(
    path: PathLike,
    problem: Problem,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    encoding: str | None = None,
) -> Allocation:
    """Read a saved allocation, and check all that the file claims, as ``edgealloc verify`` does.

    The proof is checked if the file has one, so a result with a `certificate` is optimal. CSV and
    GeoJSON hold no proof: what comes from them is valid for `problem`, but need not be optimal.
    Only JSON's ``mean_bound`` is read back. It is taken on trust, unless it is above the mean.

    Parameters
    ----------
    path : str or path
        From `write_result` or the command, or any table with the columns terminal and server,
        and for a problem with a demand perhaps devices. With `survive` it also needs backup. The
        format is told by the content.
    problem : Problem
        What the allocation is for. No file holds the delays.
    threads, time_limit : optional
        As for `solve`. They count where a claim takes solving to check, as an explanation or
        the lower bound of an unproven plan does.
    encoding : str, optional
        That of a file which is not in UTF-8.

    Returns
    -------
    Allocation

    Raises
    ------
    VerificationError
        If the allocation breaks a rule of `problem`, or the file makes a false claim.
    InputError
        If the file cannot be read.

    Examples
    --------
    >>> problem = networks.kanto()
    >>> write_result(solve(problem), "plan.json")
    >>> read_result("plan.json", problem).delay == solve(problem).delay
    True
    """
    path = checked_path(path)
    require_problem(problem)
    return read_saved(SavedFile(path, encoding), problem, Allowance(threads, time_limit))


def read_saved(file: SavedFile, problem: Problem, allowance: Allowance) -> Allocation:
    path, record = file.path, file.record
    if record is None:
        require_polars("reading a table")
        from edgealloc.files._results.rows import read_rows

        return _verified(read_rows(file.source, path, problem, allowance))
    if isinstance(record.get("features"), list):
        allocation = _verified(read_features(record, path, problem, allowance))
        check_mean(record, path, allocation)
        return allocation
    return read_record(record, path, problem, allowance)


def _verified(allocation: Allocation) -> Allocation:
    verify(allocation)
    return allocation
