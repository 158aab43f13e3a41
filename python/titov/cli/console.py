"""What the commands print, and how they fail."""

from __future__ import annotations

import functools
import io
import sys
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence

import typer
from rich.cells import cell_len

from titov.errors import InfeasibleError, MismatchError
from titov.model.labels import printable

FAILED_CHECK, BAD_INPUT, INTERRUPTED = 1, 2, 130
MOST_VIOLATIONS_SHOWN = 20


def note(message: object) -> None:
    """Tell the user something that is not a result."""
    print("\n".join(map(printable, str(message).split("\n"))), file=sys.stderr, flush=True)


def reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turns a command's warnings and errors into a line or two, and an exit status."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            try:
                command(**arguments)
            except BrokenPipeError:
                raise
            except KeyboardInterrupt:
                raise typer.Exit(INTERRUPTED) from None
            except (ValueError, OSError, ImportError, MismatchError) as error:
                note(explanation(error))
                is_check = isinstance(error, InfeasibleError | MismatchError)
                raise typer.Exit(FAILED_CHECK if is_check else BAD_INPUT) from None

    return run


def explanation(error: Exception) -> str:
    if isinstance(error, InfeasibleError):
        count = len(error.violations)
        lines = [f"infeasible: {count:,} violation{'s' * (count > 1)}"]
        lines += [f"  {violation}" for violation in error.violations[:MOST_VIOLATIONS_SHOWN]]
        more = count - MOST_VIOLATIONS_SHOWN
        return "\n".join(lines + [f"  and {more:,} more"] * (more > 0))
    if isinstance(error, OSError) and error.filename:
        return f"error: {error.filename}: {error.strerror}"
    return f"error: {error}"


def table(rows: Sequence[Sequence[object]], numeric: Collection[int] = ()) -> Iterator[str]:
    """Lines of aligned columns. Cells are plain text, whatever they hold."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        spaces = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        yield "  ".join(
            space + cell if column in numeric else cell + space
            for column, (cell, space) in enumerate(zip(row, spaces, strict=True))
        ).rstrip()
