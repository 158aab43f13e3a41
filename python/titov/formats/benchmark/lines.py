"""The lines of a text as rows of numbers: the common ground of the benchmark layouts."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from titov._native import scan_lines
from titov.errors import InstanceError, shown

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_UNUSUAL_SPACE = re.compile(r"[^\S\n]|[\u200b\ufeff]")
# From here on a float cannot hold every whole number, and the scanner takes none.
_INEXACT = 2**53


@dataclass(frozen=True)
class Lines:
    """A run of lines, without the blank ones and the comments."""

    data: bytes
    all_values: NDArray[np.float64]
    counts: NDArray[np.int64]
    """How many numbers each line holds: 0 if any word on it is not a number."""
    first_values: NDArray[np.int64]
    """Where each line's numbers begin in `all_values`."""
    line_numbers: NDArray[np.uint32]
    offsets: NDArray[np.uint32]
    """Where each line begins in `data`."""

    @classmethod
    def of(cls, text: str) -> Self:
        if not text.isascii():
            text = _UNUSUAL_SPACE.sub(" ", text)
        data = text.encode(errors="replace")
        values, counts, line_numbers, offsets = scan_lines(data)
        sizes = counts.astype(np.int64)
        return cls(data, values, sizes, np.cumsum(sizes) - sizes, line_numbers, offsets)

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, span: slice) -> Self:
        return replace(
            self,
            counts=self.counts[span],
            first_values=self.first_values[span],
            line_numbers=self.line_numbers[span],
            offsets=self.offsets[span],
        )

    @property
    def values(self) -> NDArray[np.float64]:
        """The numbers of all these lines."""
        first = self.first_values[0] if len(self) else 0
        return self.all_values[first : first + self.counts.sum()]

    def row(self, index: int) -> list[float]:
        first = self.first_values[index]
        return list(self.all_values[first : first + self.counts[index]].tolist())

    def text(self, index: int) -> str:
        start = int(self.offsets[index])
        end = self.data.find(b"\n", start)
        return self.data[start : end if end >= 0 else None].decode().strip()

    def ends_abruptly(self) -> bool:
        """Whether the text stops inside the last of these lines."""
        return self.data.find(b"\n", int(self.offsets[-1])) < 0

    def place(self, index: int) -> str:
        return f"line {self.line_numbers[index]}"

    def refuse(self, index: int, problem: str) -> InstanceError:
        return InstanceError(f"{self.place(index)}: {problem}")

    def require_numbers(self) -> None:
        """Refuse the first word on these lines that is not a number."""
        index = first_true(self.counts == 0)
        if index is None:
            return
        words = self.text(index).split("#")[0].split() or [self.text(index)]
        for word in words:
            if not _NUMBER.fullmatch(word):
                break
            if abs(float(word)) >= _INEXACT:
                raise self.refuse(index, f"{shown(word)} is past the limit of 2^50")
        raise self.refuse(index, f"{shown(word)} is not a number")


def first_true(flags: NDArray[np.bool_]) -> int | None:
    """Return the index of the first flag that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None
