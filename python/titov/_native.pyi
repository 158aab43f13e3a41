from collections.abc import Callable, Sequence
from typing import Any, Final, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_OPERATIONS",
    "TIME_LIMIT",
    "VERSION",
    "Shop",
    "scan_lines",
    "solve_batch",
    "solve_many",
    "taillard",
]

VERSION: Final[str]
MAX_OPERATIONS: Final[int]
TIME_LIMIT: Final[int]

_Ints: TypeAlias = NDArray[np.int64]
_Counts: TypeAlias = NDArray[np.uint32]
_Stage: TypeAlias = tuple[int, int, int, int, int, int, int, list[tuple[int, int, float | None]]]

@final
class Shop:
    def __new__(
        cls,
        route_lengths: _Ints,
        machines: NDArray[np.int32],
        durations: _Ints,
        release: _Ints,
        available: _Ints,
    ) -> Self: ...
    def solve(
        self, all_candidates: bool, portable: bool = False, sparse: bool = False
    ) -> tuple[_Ints, int]: ...
    def trace(
        self, all_candidates: bool, portable: bool = False, sparse: bool = False
    ) -> list[_Stage]: ...
    def lower_bound(self) -> int: ...

def scan_lines(text: bytes) -> tuple[NDArray[np.float64], _Counts, _Counts, _Counts]: ...
def solve_batch(
    inputs: Sequence[NDArray[Any]],
    available: NDArray[Any] | None,
    makespans: _Ints,
    starts: _Ints,
    all_candidates: bool,
    threads: int,
) -> None: ...
def solve_many(
    shops: Sequence[Shop], all_candidates: bool, threads: int, progress: Callable[[int], None]
) -> list[tuple[_Ints, int]]: ...
def taillard(
    jobs: int, machines: int, time_seed: int, machine_seed: int
) -> tuple[_Ints, _Ints]: ...
