"""Sparse and mapped arrays."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import edgealloc as ea
from edgealloc.files import read_problem
from instances import awkward, geographic, tiny_problems, with_delays
from memory import peak_bytes
from oracles import brute_force, check, dense, max_flow_optimum


def stored(values, form="csr", seed=0):
    """The finite values, zeros included, in no particular order."""
    rows, columns = np.random.default_rng(seed).permutation(np.argwhere(values < np.inf)).T
    return sparse.coo_array((values[rows, columns], (rows, columns)), values.shape).asformat(form)


@given(tiny_problems(outliers=1))
def test_sparse_agrees_with_brute_force(problem):
    check(with_delays(problem, stored(dense(problem))), brute_force(problem))


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
@pytest.mark.parametrize("method", ["threshold", "incremental"])
def test_sparse_agrees_with_max_flow(form, method):
    for seed in range(40):
        problem = awkward(seed, servers=[1, 5, 9, 66] if method == "threshold" else [3, 8])
        same = with_delays(problem, stored(dense(problem), form, seed))
        if best := check(same, max_flow_optimum(problem), method=method, refine="mean"):
            plain = ea.solve(problem, method=method, refine="mean")
            assert np.array_equal(best.terminal_delays, plain.terminal_delays)


@pytest.mark.parametrize("index", [np.int32, np.int64])
@pytest.mark.parametrize("dtype", [np.float32, np.uint16])
def test_large_sparse_arrays_of_any_types(index, dtype):
    access, backbone, capacity = geographic(1, 40_000, 70, load=0.5, order="rounded")
    access[access > np.sort(access, axis=1)[:, [45]]] = np.inf
    array = stored(access).astype(dtype)
    array.indices, array.indptr = array.indices.astype(index), array.indptr.astype(index)
    problem = ea.Problem(array, backbone, capacity)
    best = check(problem, ea.solve(access, backbone, capacity).delay, threads=2)
    assert pickle.loads(pickle.dumps(best)).problem.terminal_delay.nnz == array.nnz


def test_a_sparse_array_is_never_made_dense():
    n, m = 80_000, 500
    setup = """
        from scipy import sparse
        def solve(n, m):
            array = sparse.csr_array((np.zeros(n), np.arange(n) % m, np.arange(n + 1)), (n, m))
            best = ea.solve(array, np.zeros((m, m)), n // m, threads=2)
            assert best.delay == 0
            ea.verify(best)
        solve(100, 10)
    """
    assert peak_bytes(setup, f"solve({n}, {m})") < n * m * 2  # half of the matrix in float32


@pytest.mark.parametrize(
    "array",
    [
        sparse.coo_array(([1, 2, 3], ([1, 0, 1], [1, 0, 1]))),
        sparse.csr_array(([1, 2, 3, 4], [0, 1, 0, 1], [0, 1, 4])),
        sparse.csc_matrix(([1, 2, 3], [0, 1, 1], [0, 1, 3])),
    ],
)
def test_duplicates_are_refused_by_name(array):
    entries = array.nnz
    with pytest.raises(ea.InputError, match=r"\[1, 1\] \(terminal 1, server b\) is stored more"):
        ea.Problem(array, np.eye(2), 2, server_names=["a", "b"])
    assert array.nnz == entries


def test_bad_sparse_arrays():
    array = sparse.csr_array([[1, 0], [2, np.nan]])
    with pytest.raises(ea.InputError, match=r"\[1, 1\] is NaN"):
        ea.solve(array, np.eye(2), 2)
    array.indices[0] = 2
    with pytest.raises(ea.InputError, match="column index is out of range"):
        ea.solve(array, np.eye(2), 2)
    with pytest.raises(ea.InputError, match="dia format"):
        ea.solve(sparse.dia_array(np.eye(2)), np.eye(2), 2)


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_mapped_array_is_read_in_place(tmp_path, order):
    access, backbone, capacity = geographic(2, 50_000, 11)
    np.save(tmp_path / "d.npy", np.asarray(access, order=order))
    mapped = np.load(tmp_path / "d.npy", mmap_mode="r")
    best = check(ea.Problem(mapped, backbone, capacity), ea.solve(access, backbone, capacity).delay)
    assert np.shares_memory(best.problem.terminal_delay, mapped)


def test_a_long_table_with_few_pairs_is_read_as_sparse(write):
    n, m = 17_000, 1000
    rows = "".join(f"t{t},{t % m},{1 + t % 7}\n" for t in range(n))
    np.save(backbone := write("b.npy", b""), np.ones((m, m), np.uint8))
    with pytest.warns(UserWarning, match="blank or missing"):
        problem = read_problem(
            terminal_delay=write("t.csv", "from,to,ms\n" + rows), server_delay=backbone, load=1
        )
    assert (problem.terminal_delay.nnz, ea.solve(problem).delay) == (n, 7)


@pytest.mark.parametrize("form", ["coo", "csc"])
def test_entries_are_put_in_rows_a_piece_at_a_time(monkeypatch, form):
    monkeypatch.setattr("edgealloc._model.delays.sparse._ENTRIES_AT_ONCE", 7)
    rng = np.random.default_rng(0)
    access = np.where(rng.random((30, 5)) < 0.5, rng.random((30, 5)), np.inf)
    pairs = tuple(rng.permutation(np.argwhere(access < np.inf)).T)
    array = sparse.coo_array((access[pairs], pairs), access.shape).asformat(form)
    assert np.array_equal(ea.Problem(array, np.eye(5), 1)._model.delays.rows(slice(None)), access)
