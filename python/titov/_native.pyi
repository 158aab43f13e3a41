from collections.abc import Callable, Sequence
from typing import Any, Final, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_OPERATIONS",
    "TIME_LIMIT",
    "VERSION",
    "Shop",
    "bound_batch",
    "check_batch",
    "evaluate_batch",
    "improve",
    "random_shops",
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
_Numbers: TypeAlias = NDArray[np.integer] | None
_Plan: TypeAlias = tuple[_Ints, int, int, _Numbers, _Numbers, _Numbers, int | None]
_Spans: TypeAlias = list[list[int]]
_Equipment: TypeAlias = tuple[
    list[_Spans], Sequence[tuple[int | None, Sequence[tuple[int, _Spans]]]]
]
_JobTerms: TypeAlias = tuple[str, _Ints, _Ints, NDArray[np.bool_], _Ints]
_Clock: TypeAlias = tuple[_Spans | None, int]
_Indices: TypeAlias = NDArray[np.int32]
_Changeovers: TypeAlias = tuple[int, _Indices, _Indices, list[tuple[_Indices, _Ints]], _Indices]
_Constraints: TypeAlias = tuple[
    tuple[_Ints, _Indices, _Ints] | None,
    _Ints | None,
    _Ints | None,
    NDArray[np.bool_] | None,
    NDArray[np.bool_] | None,
    _Changeovers | None,
    _Ints | None,
]
_Limits: TypeAlias = tuple[float, int, int, bool, bool]
_Method: TypeAlias = tuple[bool, _Limits, int]
_Grids: TypeAlias = tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any] | None]
_Outputs: TypeAlias = tuple[_Ints, NDArray[np.uint64], _Ints, NDArray[np.uint64], _Ints]
_Stage: TypeAlias = tuple[
    int, int, int, int, int, int, int, int, list[tuple[int, int, float | None]]
]

@final
class Shop:
    def __new__(
        cls,
        route_lengths: _Ints,
        machines: NDArray[np.int32],
        durations: _Ints,
        release: _Ints,
        available: _Ints,
        equipment: _Equipment | None = None,
        objective: _JobTerms | None = None,
        clock: _Clock | None = None,
        constraints: _Constraints | None = None,
    ) -> Self: ...
    def solve(
        self, all_candidates: bool, portable: bool = False, sparse: bool = False
    ) -> _Plan: ...
    def place(
        self, order: _Counts, machines: _Counts | None, units: _Counts | None, fills_gaps: bool
    ) -> _Plan: ...
    def repair(
        self,
        plan: _Plan,
        priorities: _Ints,
        is_new: NDArray[np.bool_],
        most_placed: int,
        seconds: float,
    ) -> _Plan: ...
    def finish(self, plan: _Plan, seconds: float) -> _Plan: ...
    def trace(
        self, all_candidates: bool, portable: bool = False, sparse: bool = False
    ) -> list[_Stage]: ...
    def proof_obstacle(self) -> str | None: ...
    def lower_bound(self) -> int: ...
    def cost_bound(self) -> int: ...

def improve(
    shop: Shop,
    initial: _Plan,
    limits: _Limits,
    threads: int,
    report: Callable[[_Ints, int, int, _Numbers, _Numbers, _Numbers, int | None], None] | None,
) -> tuple[_Plan, BaseException | None]: ...
def scan_lines(text: bytes) -> tuple[NDArray[np.float64], _Counts, _Counts, _Counts]: ...
def check_batch(
    grids: _Grids, initial: NDArray[Any] | None
) -> tuple[int | None, tuple[int, str] | None]: ...
def solve_batch(
    grids: _Grids,
    initial: NDArray[Any] | None,
    outputs: _Outputs,
    method: _Method,
    progress: Callable[[int], None] | None,
) -> BaseException | None: ...
def evaluate_batch(
    grids: _Grids, orders: NDArray[Any], outputs: _Outputs, threads: int
) -> None: ...
def bound_batch(grids: _Grids, outputs: _Outputs, threads: int) -> None: ...
def solve_many(
    shops: Sequence[tuple[Shop, _Plan | None]], method: _Method, progress: Callable[[int], None]
) -> tuple[list[_Plan | None], BaseException | None]: ...
def taillard(routes: _Indices, durations: _Indices, time_seed: int, machine_seed: int) -> None: ...
def random_shops(routes: _Indices, durations: _Indices, seed: int) -> None: ...
