"""The `titov` command."""

from __future__ import annotations

from typing import Annotated

import typer

import titov
from titov.cli.check import cross_check, validate
from titov.cli.console import reporting
from titov.cli.explain import explain
from titov.cli.options import with_groups
from titov.cli.replan import replan
from titov.cli.shops import convert, generate, template
from titov.cli.solve import solve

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
    app(prog_name="titov")
