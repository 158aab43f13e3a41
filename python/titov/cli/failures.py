"""How a command fails: what it says, and its exit status."""

from __future__ import annotations

import functools
import traceback
import warnings
from collections.abc import Callable
from enum import IntEnum

import typer

import titov
from titov.cli.console import note
from titov.errors import InfeasibleError, InstanceError, MismatchError, OptionError
from titov.wording import IS_COMMAND

_MOST_VIOLATIONS_SHOWN = 20


class Status(IntEnum):
    """The exit statuses of `docs/command.md`."""

    DONE = 0
    FAILED_CHECK = 1
    BAD_INPUT = 2
    OUT_OF_MEMORY = 3
    BUG = 4
    # As a shell reports a program that SIGINT or SIGPIPE ended.
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's warnings and errors into messages and an exit status."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = functools.partial(_show_warning, set())
            outside = IS_COMMAND.set(True)
            try:
                command(**arguments)
            except (typer.Exit, SystemExit):
                raise
            except BaseException as error:  # A panic in the native code is no Exception.
                raise typer.Exit(report(error)) from None
            finally:
                IS_COMMAND.reset(outside)

    return run


def report(error: BaseException) -> Status:
    """Tell the user what went wrong, and return the status for it."""
    match error:
        case KeyboardInterrupt():
            return Status.INTERRUPTED
        case InfeasibleError():
            _list_violations(error)
            return Status.FAILED_CHECK
        case MismatchError():
            note(f"error: {error}")
            return Status.FAILED_CHECK
        case OSError() if error.filename:
            note(f"error: {error.filename}: {error.strerror}")
            return Status.BAD_INPUT
        case InstanceError() | OptionError() | OSError():
            note(f"error: {error}")
            return Status.BAD_INPUT
        case MemoryError():
            note("error: out of memory")
            return Status.OUT_OF_MEMORY
        case _:
            note("".join(traceback.format_exception(error)))
            note(f"error: this is a bug in titov {titov.__version__}; please report the above")
            return Status.BUG


def _show_warning(told: set[str], message: Warning | str, *_where: object, **_how: object) -> None:
    """Show each warning once. Python forgets what it has shown whenever a filter changes."""
    if str(message) not in told:
        told.add(str(message))
        note(f"warning: {message}", stands_out=True)


def _list_violations(error: InfeasibleError) -> None:
    count = len(error.violations)
    noun = "violation" if count == 1 else "violations"
    note(f"infeasible: {count:,} {noun}")
    for violation in error.violations[:_MOST_VIOLATIONS_SHOWN]:
        note(f"  {violation}")
    if count > _MOST_VIOLATIONS_SHOWN:
        note(f"  and {count - _MOST_VIOLATIONS_SHOWN:,} more")
