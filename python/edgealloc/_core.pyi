from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The fields of Allocation up to the certificate. If the delay is inf, only that means anything.
_Fields: TypeAlias = tuple[
    float,
    float,
    float,
    int,
    NDArray[np.int32],
    NDArray[np.int64],
    NDArray[np.int64],
    NDArray[np.bool_],
]

# A block's sure and maybe masks, its groups' counts and widths, and its delays inside the band.
_Summary: TypeAlias = tuple[NDArray[Any], ...]

MAX_TERMINALS: int
MAX_SERVERS: int

class BadDelayError(Exception):
    args: tuple[int, int]

sizes: Any  # the fields of cpp/core/base/sizes.hpp, for tests to shrink

def kernels() -> list[str]: ...
def select_kernel(name: str, /) -> None: ...

class Source:
    def subset(self, rows: NDArray[np.int32], /) -> Source: ...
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
        /,
    ) -> None: ...
    def threshold(self, refine: bool, threads: int, seconds: float, /) -> _Fields: ...
    def incremental(self, refine: bool, threads: int, seconds: float, /) -> _Fields: ...
    def certify(
        self,
        delay: float,
        database: int,
        assignment: NDArray[np.int32],
        refine: bool,
        threads: int,
        seconds: float,
        /,
    ) -> _Fields | None: ...
    def check_delays(self) -> None: ...

def plan(
    sample: Instance, terminals: int, stride: int, threads: int, seconds: float, /
) -> tuple[float, float, bool, list[int]]: ...
def summarise(
    block: Source,
    backbones: NDArray[np.float64],
    capacity: NDArray[np.int64],
    outliers: int,
    low: float,
    high: float,
    thin: bool,
    /,
) -> tuple[_Summary, NDArray[np.int32]]: ...
def estimates(
    blocks: Sequence[_Summary], servers: int, low: float, high: float, /
) -> tuple[Source, Source]: ...
