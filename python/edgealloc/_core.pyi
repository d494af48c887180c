from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

class Optimum(NamedTuple):
    """Allocation's fields but the problem. With a delay of inf, only the certificate is set."""

    delay: float
    max_terminal_delay: float
    max_database_delay: float
    database: int
    assignment: NDArray[np.int32]
    application_servers: NDArray[np.int64]
    load: NDArray[np.int64]
    certificate: NDArray[np.bool_]
    splits: NDArray[np.int64] | None

class Losses(NamedTuple):
    """For each lost server, the delay if only its terminals move, and if everything may."""

    repaired: list[float]
    reoptimized: list[float]

class Draw(NamedTuple):
    """Rows that stand for others, as in cpp/core/threshold/sample.hpp."""

    rows: NDArray[np.int32]
    demand: NDArray[np.int64]
    weight: int

class Plan(NamedTuple):
    low: float
    high: float
    masks_repeat: bool
    sites: list[int]  # the likeliest first

class Summary(NamedTuple):
    """A block's groups, as in cpp/core/summary/summary.hpp."""

    sure: NDArray[np.uint64]
    maybe: NDArray[np.uint64]
    counts: NDArray[np.int64]
    widths: NDArray[np.int32]
    delays: NDArray[np.float64]

class Summarised(NamedTuple):
    summary: Summary
    order: NDArray[np.int32]  # the block's rows, as the summary has them

class Estimates(NamedTuple):
    below: Source
    above: Source

TIME_LIMIT_PASSED: str
MAX_TERMINALS: int
MAX_DEVICES: int
MAX_SERVERS: int
MAX_CANDIDATES: int

class BadDelayError(Exception):
    args: tuple[int, int]

sizes: Any  # the fields of cpp/core/base/sizes.hpp, for tests to shrink

def kernels() -> list[str]: ...
def select_kernel(name: str, /) -> None: ...

class Source:
    def read(self, rows: NDArray[np.int32], /) -> NDArray[np.float64]: ...
    def assigned(self, assignment: NDArray[np.int32], /) -> NDArray[np.float64]: ...

def matrix(values: NDArray[Any], forbidden: NDArray[np.bool_] | None, /) -> Source: ...
def columns(arrays: Sequence[NDArray[Any]], /) -> Source: ...
def sparse(
    servers: int, starts: NDArray[Any], columns: NDArray[Any], values: NDArray[Any], /
) -> Source: ...
def coordinates(
    lat: NDArray[np.float64],
    lon: NDArray[np.float64],
    server_lat: NDArray[np.float64],
    server_lon: NDArray[np.float64],
    km_per_ms: float,
    /,
) -> Source: ...

class Instance:
    def __init__(
        self,
        source: Source,
        server_delay: NDArray[np.float64],
        capacity: NDArray[np.int64],
        sites: NDArray[np.int32],
        outliers: int,
        demand: NDArray[np.int64] | None,
        /,
    ) -> None: ...
    def least_mean(self, threads: int, seconds: float, /) -> Optimum: ...
    def least_mean_within(self, limit: float, threads: int, seconds: float, /) -> Optimum: ...
    def threshold(self, threads: int, seconds: float, /) -> Optimum: ...
    def incremental(self, threads: int, seconds: float, /) -> Optimum: ...
    def certify(
        self,
        delay: float,
        database: int,
        assignment: NDArray[np.int32],
        threads: int,
        seconds: float,
        /,
    ) -> Optimum | None: ...
    def check_delays(self) -> None: ...

class Program(NamedTuple):
    """Sparse rows over so many variables: the servers, and then some of the sites.

    In each, the factors of the chosen variables add up to at least the need. A row whose excuse
    is not -1 has a need of 1, and may be violated at the loss in that place. Several rows may
    share a loss, which ascends with them. The losses taken add up to at most 1.
    """

    size: int
    servers: NDArray[np.int32]  # that the first variables stand for
    starts: NDArray[np.int32]
    variables: NDArray[np.int32]
    factors: NDArray[np.float64]
    needs: NDArray[np.float64]
    excuses: NDArray[np.int32]
    losses: NDArray[np.float64]

_Pick: TypeAlias = tuple[list[int], list[int]]  # servers and sites

class Rules:
    def __init__(self, limits: list[tuple[list[int], int]], /) -> None: ...

class Needs:
    def __init__(self, databases: int, survives: bool, feeds: int, fed: list[int], /) -> None: ...

FEW_TO_EXHAUST: int
EXACT_TOTALS: float

def next_delay(problem: Instance, threshold: float, threads: int, seconds: float, /) -> float: ...
def fill(problem: Instance, pick: _Pick, rules: Rules, delay: float, /) -> list[int]: ...

class LeastTotal:
    """As in cpp/core/median/least_total.hpp."""

    def __init__(
        self,
        problem: Instance,
        limit: float,
        needs: Needs,
        rules: Rules,
        start: _Pick,
        gap: float | None,
        effort: int | None,
        /,
    ) -> None: ...
    def run(
        self,
        tick: Callable[[], None],
        examine: Callable[[_Pick], float] | None,
        threads: int,
        seconds: float,
        /,
    ) -> None: ...
    def pick(self) -> _Pick: ...
    def mean(self) -> float: ...
    def mean_bound(self) -> float: ...
    def mean_bound_among(
        self, source: Source, listed: list[int], most: int, threads: int, seconds: float, /
    ) -> float: ...

def hops(
    source: Source, floors: NDArray[np.float64], backbone: NDArray[np.float64], /
) -> Source: ...

class Sifter:
    """As in cpp/core/sifting/sifter.hpp."""

    def __init__(
        self,
        source: Source,
        terminals: NDArray[np.int32],
        floors: NDArray[np.float64],
        sample: int,
        /,
    ) -> None: ...
    def check(self, threads: int, seconds: float, /) -> None: ...
    def least_radius(self, threads: int, seconds: float, /) -> float: ...
    def complete(
        self, servers: list[int], threshold: float, rules: Rules, threads: int, seconds: float, /
    ) -> list[int] | None: ...
    def search(
        self,
        start: list[int],
        threshold: float,
        rules: Rules,
        steps: int,
        threads: int,
        seconds: float,
        /,
    ) -> list[int] | None: ...
    def program(self, threshold: float, rules: Rules, seconds: float, /) -> Program: ...
    def nearest(
        self, servers: list[int], threads: int, seconds: float, /
    ) -> tuple[NDArray[np.int32], float]: ...
    def tighten(
        self, servers: list[int], shares: list[float], threshold: float, seconds: float, /
    ) -> bool: ...
    def next_above(self, threshold: float, /) -> float: ...
    def witnesses(self) -> set[int]: ...

class Trial:
    def __init__(
        self, problem: Instance, threshold: float, needs: Needs, threads: int, seconds: float, /
    ) -> None: ...
    def test(self, pick: _Pick, by_cuts: bool, seconds: float, /) -> bool: ...
    def refute(self, pick: _Pick, servers: list[int], seconds: float, /) -> None: ...
    def search(self, start: _Pick, rules: Rules, steps: int, seconds: float, /) -> _Pick | None: ...
    def groups(self) -> tuple[NDArray[np.bool_], NDArray[np.int64]]: ...
    def exhaust(self, rules: Rules, seconds: float, /) -> bool: ...
    def program(self, by_cuts: bool, /) -> Program: ...
    def pick_of(self, variables: Sequence[int], /) -> _Pick: ...
    def proof(self, by_cuts: bool, /) -> NDArray[np.bool_]: ...

# As in cpp/core/survival. A group is a row of `reach`, and a number of `devices`.
_Flags: TypeAlias = NDArray[np.bool_]
_Whole: TypeAlias = NDArray[np.integer[Any]]

def group(
    problem: Instance, threshold: float, threads: int, seconds: float, /
) -> tuple[_Flags, _Whole, _Whole]: ...
def worst_loss(problem: Instance, threads: int, seconds: float, /) -> tuple[float, int]: ...
def spread(reach: _Flags, devices: _Whole, capacity: _Whole, seconds: float, /) -> _Whole: ...
def shortfalls(
    reach: _Flags, devices: _Whole, capacity: _Whole, placement: _Whole, seconds: float, /
) -> tuple[list[int], _Flags]: ...
def deal(
    problem: Instance, group_of: _Whole, placement: _Whole, servers: _Whole, seconds: float, /
) -> tuple[NDArray[np.int32], NDArray[np.int64] | None]: ...

class Pools(NamedTuple):
    """As in cpp/core/rebalance/pools.hpp."""

    devices: NDArray[np.int64]
    pool: NDArray[np.int32]
    server: NDArray[np.int32]
    held: NDArray[np.int64]
    of_row: NDArray[np.int32]

def pools(
    problem: Instance,
    home: NDArray[np.int32],
    parts: NDArray[np.int64] | None,
    usable: NDArray[np.bool_],
    limit: float,
    most_pairs: int,
    seconds: float,
    /,
) -> Pools | None: ...
def rebalance(
    problem: Instance,
    home: NDArray[np.int32],
    parts: NDArray[np.int64] | None,
    database: int,
    target: float | None,
    threads: int,
    seconds: float,
    /,
) -> tuple[float, Optimum]:
    """The optimal delay, and the allocation."""

def failover(
    problem: Instance,
    database: int,
    assignment: NDArray[np.int32],
    splits: NDArray[np.int64] | None,
    proven: float,
    step: Callable[[], None],
    threads: int,
    seconds: float,
    /,
) -> Losses: ...
def capacity_curve(
    problem: Instance,
    capacities: Sequence[int],
    step: Callable[[], None],
    threads: int,
    seconds: float,
    /,
) -> list[float]: ...
def required_capacity(
    problem: Instance, delay: float, step: Callable[[], None], threads: int, seconds: float, /
) -> int | None: ...
def draw(demand: NDArray[np.int64], stride: int, /) -> Draw: ...
def plan(
    sample: Instance, terminals: int, weight: int, threads: int, seconds: float, /
) -> Plan: ...
def summarise(
    block: Source,
    demand: NDArray[np.int64] | None,
    backbones: NDArray[np.float64],
    capacity: NDArray[np.int64],
    outliers: int,
    low: float,
    high: float,
    thin: bool,
    /,
) -> Summarised: ...
def estimates(blocks: Sequence[Summary], servers: int, low: float, high: float, /) -> Estimates: ...
