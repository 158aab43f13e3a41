"""Options that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, get_type_hints

import typer

import titov
from titov.cli.console import note
from titov.errors import OptionError, shown
from titov.formats.files.source import name_of
from titov.formats.shops.layouts import FORMATS
from titov.model.objective import ObjectiveName
from titov.solving.backends import BackendName
from titov.stages import Candidates

ShopFile = Annotated[str, typer.Argument(metavar="SHOP", help="A shop file, or - for stdin.")]
CandidatesOption = Annotated[
    Candidates, typer.Option("--candidates", help="Which jobs are tried at each stage.")
]
BackendOption = Annotated[
    BackendName, typer.Option("--backend", help="The Rust core, or the Python reference.")
]


def option(panel: str, text: str, *flags: str, **settings: Any) -> Any:
    """Declare an option that `--help` lists under the heading `panel`."""
    return typer.Option(*flags, help=text, rich_help_panel=panel, **settings)


class Group:
    """Options that go together. A command takes them all as one parameter of the subclass."""


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each group in place of the group."""
    hints = get_type_hints(command, include_extras=True)
    groups = {
        name: kind
        for name, kind in hints.items()
        if inspect.isclass(kind) and issubclass(kind, Group)
    }
    owners: list[Callable[..., object]] = [command, *groups.values()]
    parameters = []
    for owner in owners:
        kinds = get_type_hints(owner, include_extras=True)
        parameters += [
            parameter.replace(annotation=kinds[name], kind=parameter.KEYWORD_ONLY)
            for name, parameter in inspect.signature(owner).parameters.items()
            if name not in groups
        ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        for name, group in groups.items():
            fields = inspect.signature(group).parameters
            arguments[name] = group(**{field: arguments.pop(field) for field in fields})
        command(**arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


@contextmanager
def refusing_deep_nesting(file: str) -> Iterator[None]:
    """Blame the file if reading it exhausts the stack. Anywhere else that is a bug."""
    try:
        yield
    except RecursionError:
        raise titov.InstanceError(f"{name_of(file)}: the content is nested too deeply") from None


@dataclass(frozen=True)
class Reading(Group):
    """How to read the files that a command is given."""

    name: Annotated[str | None, option("Reading", "Which shop of a file that has several.")] = None
    routings: Annotated[
        str | None,
        option("Reading", "A table of routings; SHOP then has the orders.", metavar="FILE"),
    ] = None
    layout: Annotated[
        str | None, option("Reading", f"One of {', '.join(FORMATS)}.", "--format", metavar="FORMAT")
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "Reading",
            "As machine=Dept, ignore=Price, or quantity= to go without.",
            metavar="ROLE=HEADING",
        ),
    ] = None
    encoding: Annotated[str | None, option("Reading", "As cp1251, if the guess is wrong.")] = None
    decimal: Annotated[str | None, option("Reading", "The decimal mark: . or ,")] = None
    objective: Annotated[
        ObjectiveName | None, option("Reading", "What to plan for. Default: as the file says.")
    ] = None
    skip_zeros: Annotated[
        bool | None,
        option("Reading", "Whether a time of 0 means no visit.", "--skip-zeros/--keep-zeros"),
    ] = None

    def read(self, file: str) -> titov.Instance:
        """Read one shop, and tell how its file was understood."""
        with refusing_deep_nesting(file):
            shop = titov.read(file, name=self.name, routings=self.routings, **self._options())
        _tell_notes(file, shop)
        return shop

    def read_all(self, file: str) -> list[titov.Instance]:
        """Read every shop of a file, and tell how it was understood."""
        if self.name is not None:
            raise OptionError("--name picks one shop and --all every one: give one or the other")
        if self.routings is not None:
            return [self.read(file)]
        with refusing_deep_nesting(file):
            shops = titov.read_all(file, **self._options())
        for shop in shops:
            _tell_notes(file, shop)
        return shops

    def read_plan(self, file: str, shop: titov.Instance) -> titov.Schedule:
        """Read a plan of this shop, and check it."""
        with refusing_deep_nesting(file):
            return titov.read_plan(file, shop, encoding=self.encoding, decimal=self.decimal)

    def inputs(self, files: list[str]) -> list[str]:
        """All the files that shops are read from."""
        return [*files, self.routings] if self.routings else files

    def _options(self) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        for pair in self.column or ():
            role, sign, heading = pair.partition("=")
            if not sign:
                raise OptionError(
                    f"--column takes ROLE=HEADING, as machine=Dept, not {shown(pair)}"
                )
            role = role.strip().lower()
            columns[role] = [*columns.get(role, ()), heading] if role == "ignore" else heading
        return {
            "format": self.layout,
            "columns": columns,
            "encoding": self.encoding,
            "decimal": self.decimal,
            "objective": self.objective,
            "skip_zeros": self.skip_zeros,
        }


def _tell_notes(file: str, shop: titov.Instance) -> None:
    for line in shop.notes:
        note(f"{file}: {line}")


@dataclass(frozen=True)
class Searching(Group):
    """How long to search, and with what."""

    time_limit: Annotated[
        float | None, option("Search", "Improve each plan for this long.", min=0, metavar="SECONDS")
    ] = None
    iterations: Annotated[
        int | None, option("Search", "Or for this many iterations, repeatably.", min=0)
    ] = None
    seed: Annotated[int, option("Search", "Seeds the search.", min=0)] = 0
    threads: Annotated[int | None, option("Search", "Default: every core.", min=1)] = None
