"""The `titov` command."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

import titov
from titov.cli.check import cross_check, validate
from titov.cli.explain import explain
from titov.cli.failures import Status, report, reporting
from titov.cli.options import with_groups
from titov.cli.replan import replan
from titov.cli.shops import convert, generate, template
from titov.cli.solve import solve
from titov.cli.streams import guard_streams

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Schedule job shops. Exit status 1 is a failed check, and 2 is bad input."""
    if version:
        print(f"titov {titov.__version__}")
        raise typer.Exit


for _command in (solve, replan, validate, explain, cross_check, template, generate, convert):
    app.command()(reporting(with_groups(_command)))


def main() -> None:
    """Run the command, and exit with its status."""
    output = guard_streams()
    status: int | str | None = Status.DONE
    try:
        app(prog_name="titov")
    except SystemExit as ending:
        status = ending.code
    output.flush()
    if isinstance(output.error, BrokenPipeError):
        # The reader has seen enough, as `head` does, so there is nothing to tell.
        status = status or Status.BROKEN_PIPE
    elif output.error:
        lost_output = report(output.error)
        status = status or lost_output
    sys.exit(status)
