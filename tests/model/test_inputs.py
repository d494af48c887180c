import numpy as np
import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from memory import peak_bytes
from oracles import check, max_flow_optimum

RNG = np.random.default_rng(0)
ACCESS, BACKBONE = RNG.integers(0, 120, (1500, 9)), RNG.integers(0, 20, (9, 9))
OPTIMUM = max_flow_optimum(ea.Problem(ACCESS, BACKBONE, 170))
NAMES = list("abcdefghi")


def unaligned(array):
    shifted = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    shifted[...] = array
    return shifted


LAYOUTS = {
    "c": np.ascontiguousarray,
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(np.repeat(a, 2, 0), 3, 1)[::2, ::3],
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned": unaligned,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "dtype", ["f8", "f4", "f2", ">f8", ">f4", "i8", "i4", ">i2", "i1", "u8", ">u4", "u2", "u1"]
)
def test_every_dtype_and_layout(dtype, layout, kernel):
    delays = LAYOUTS[layout](ACCESS.astype(dtype))
    delays.setflags(write=False)
    check(ea.Problem(delays, BACKBONE.astype(dtype), 170), OPTIMUM)


@pytest.mark.parametrize(
    "convert", [np.ndarray.tolist, pd.DataFrame, lambda a: a.astype(object), np.longdouble]
)
def test_other_containers(convert):
    check(ea.Problem(convert(ACCESS), convert(BACKBONE), [170] * 9), OPTIMUM)


def test_float32_is_compared_exactly_with_a_float64_backbone():
    third = np.float32(1 / 3)  # a little above 1 / 3
    check(ea.Problem(np.full((1, 1), third), [[1 / 3]], 1), float(third))


@pytest.mark.parametrize("order", "CF")
def test_masked_means_forbidden_whatever_lies_under_it(order):
    hidden = ACCESS < 10
    masked = np.ma.MaskedArray(np.where(hidden, np.nan, ACCESS).copy(order), hidden)
    backbone = np.ma.masked_equal(BACKBONE, 3)
    plain = ea.Problem(masked.filled(np.inf), backbone.astype(float).filled(np.inf), 200)
    check(ea.Problem(masked, backbone, 200), max_flow_optimum(plain))


@pytest.mark.parametrize(
    "convert",
    [
        "a",
        "np.asfortranarray(a, '>f4')",
        "np.ma.masked_greater(a, 0.99)",
        "pd.DataFrame(a)",
        "pd.DataFrame(a).astype({3: 'f4'})",
    ],
)
def test_the_input_is_neither_copied_nor_changed(convert):
    n, m = 200_000, 60
    setup = f"""
        import pandas as pd
        def given(n):
            a = np.random.default_rng(1).random((n, {m}))
            return {convert}
        def solve(delays):
            ea.solve(delays, np.zeros(({m}, {m})), len(delays) // 50, threads=2)
        solve(given(1000))
        delays = given({n})
    """
    unchanged = f"assert np.array_equal(delays, given({n}))"
    assert peak_bytes(setup, "solve(delays)", unchanged) < n * m * 2  # half of a copy in float32


def test_frames_and_series_align_by_label():
    capacity = np.arange(9) * 40 + 10
    access = pd.DataFrame(ACCESS, columns=NAMES, index=[f"t{t}" for t in range(1500)])
    backbone = pd.DataFrame(BACKBONE, NAMES, NAMES).iloc[::-1, RNG.permutation(9)]
    problem = ea.Problem(access, backbone, pd.Series(capacity, NAMES).iloc[::-1])
    assert np.array_equal(problem.server_delay, BACKBONE)
    assert np.array_equal(problem.capacity, capacity)
    assert (problem.server_names, problem.terminal_names[2]) == (tuple(NAMES), "t2")

    reordered = ea.Problem(access, backbone, 170, server_names=NAMES[::-1])
    assert np.array_equal(reordered.terminal_delay, ACCESS[:, ::-1])
    check(reordered, OPTIMUM)
    check(ea.Problem(pl.DataFrame(ACCESS, NAMES, orient="row"), backbone, 170), OPTIMUM)


def test_an_int_is_a_position_and_a_str_a_name():
    problem = ea.Problem([[1, 2]], np.zeros((2, 2)), {"0": 5, 0: 7}, server_names=["1", "0"])
    assert problem.capacity.tolist() == [7, 5]
    assert problem.replace(database_sites="0").database_sites.tolist() == [1]
    assert problem.replace(database_sites=0).database_sites.tolist() == [0]


def test_replace_shares_the_delays_and_leaves_the_original():
    problem = ea.Problem(ACCESS, BACKBONE, 170, database_sites=[1])
    variant = problem.replace(capacity=500, database_sites=None)
    assert np.shares_memory(variant.terminal_delay, ACCESS)
    assert (problem.capacity[0], variant.capacity[0], len(variant.database_sites)) == (170, 500, 9)
    assert ACCESS.flags.writeable
