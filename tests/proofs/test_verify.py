"""`verify` takes shortcuts. It must still say what a plain count of every row would."""

from dataclasses import replace

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._model.delays import base
from edgealloc._proofs import cuts
from instances import KINDS, awkward, geographic, regional, with_delays


@pytest.fixture(params=[1, 50, base.BLOCK_DELAYS])
def block_size(request, monkeypatch):
    monkeypatch.setattr(base, "BLOCK_DELAYS", request.param)
    if request.param == 50:
        monkeypatch.setattr(cuts, "_CUTS_AT_ONCE", 3)
        monkeypatch.setattr(cuts, "_FEW_CUTS", 1)


def first_false_row(allocation, access):
    """Words from the error for the first row that proves nothing; None if there is none."""
    problem, delay = allocation.problem, allocation.delay
    for site in problem.database_sites if delay > 0 else []:
        row = allocation.certificate[site]
        ways_out = ~row & (problem.server_delay[site] < delay)
        stuck = (access[:, ways_out] >= delay).all(axis=1).sum()
        room = int(np.minimum(problem.capacity[row], len(access)).sum()) + problem.outliers
        if stuck <= room:
            return f"^certificate row {site} .* confines {stuck} terminals?, .* room for {room}$"
    return None


def claims(seed):
    """An optimum, then copies with a damaged certificate, or for a problem with more room."""
    rng = np.random.default_rng(seed)
    if seed % 3 == 0:
        problem = awkward(seed)
    elif seed % 3 == 1:
        problem = regional(seed, (9, 60), (3, 8, 17))
    else:
        problem = ea.Problem(*geographic(seed, 60, rng.choice([5, 30]), order="rounded"))
    problem = problem.replace(outliers=rng.choice([0, 0, 2]))
    try:
        best = ea.solve(problem)
    except ea.InfeasibleError:
        return
    yield best
    m = len(best.certificate)
    for flips in 1, 3, m:
        certificate = best.certificate.copy()
        certificate[tuple(rng.integers(0, m, (2, flips)))] ^= True
        yield replace(best, certificate=certificate)
    yield replace(best, certificate=best.certificate[rng.permutation(m)])
    yield replace(best, problem=problem.replace(outliers=problem.outliers + 1))
    yield replace(best, problem=problem.replace(capacity=problem.capacity + rng.integers(0, 2, m)))


def in_kind(allocation, kind, access):
    return replace(allocation, problem=with_delays(allocation.problem, KINDS[kind](access)))


@pytest.mark.usefixtures("block_size")
@pytest.mark.parametrize("kind", KINDS)
def test_a_certificate_passes_exactly_when_a_plain_count_proves_it(kind):
    verdicts = set()
    for seed in range(90 if kind == "rows" else 9):
        for claim in claims(seed):
            access = claim.problem.terminal_delay
            fault = first_false_row(claim, access)
            verdicts.add(fault is None)
            if fault is None:
                ea.verify(in_kind(claim, kind, access))
            else:
                with pytest.raises(ea.VerificationError, match=fault):
                    ea.verify(in_kind(claim, kind, access))
    assert verdicts == {True, False}


@pytest.mark.usefixtures("block_size")
@pytest.mark.parametrize("kind", KINDS)
def test_the_first_fault_in_the_delays_is_named_though_the_proof_ended_earlier(kind):
    access = np.ones((90, 3))
    best = ea.solve(access, np.zeros((3, 3)), 30)
    access[[50, 52, 80]] = np.inf
    with pytest.raises(ea.VerificationError, match=r"^terminal 50 is assigned .* forbidden pair"):
        ea.verify(in_kind(best, kind, access))
    access[[70, 71, 89], [2, 0, 0]] = -1
    with pytest.raises(ea.VerificationError, match=r"^terminal_delay\[70, 2\] is negative"):
        ea.verify(in_kind(best, kind, access))


@pytest.mark.parametrize("kind", ["rows", "fortran"])
@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.uint64, ">i4"])
def test_an_assignment_may_be_of_any_integer_type(kind, dtype):
    access, backbone, capacity = geographic(0, 300, 5, order="rounded")
    best = ea.solve(KINDS[kind](access), backbone, capacity)
    ea.verify(replace(best, assignment=best.assignment.astype(dtype)))
