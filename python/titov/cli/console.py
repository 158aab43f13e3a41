"""What the commands print."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from titov.model.labels import printable


def note(message: object, *, stands_out: bool = False) -> None:
    """Tell the user something that is not a result."""
    for line in str(message).split("\n"):
        if stands_out and sys.stderr.isatty():
            Console(stderr=True).print(Text(printable(line), "bold yellow"), soft_wrap=True)
        else:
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
