"""What the commands print."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence

from rich.cells import cell_len

from titov.model.labels import printable


def note(message: object) -> None:
    """Tell the user something that is not a result."""
    for line in str(message).split("\n"):
        print(printable(line), file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[object]], numeric: Collection[int] = ()) -> None:
    """Print aligned columns, the `numeric` ones to the right. Cells are plain text."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for column, cell in enumerate(row):
            padding = " " * (widths[column] - cell_len(cell))
            padded.append(padding + cell if column in numeric else cell + padding)
        print("  ".join(padded).rstrip())
