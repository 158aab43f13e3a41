"""Options that several commands share."""

from __future__ import annotations

from typing import Annotated

import typer

from titov.backends import BackendName
from titov.stages import Candidates

ShopFile = Annotated[str, typer.Argument(metavar="SHOP", help="A shop file, or - for stdin.")]
CandidatesOption = Annotated[
    Candidates, typer.Option("--candidates", help="Which jobs are tried at each stage.")
]
BackendOption = Annotated[
    BackendName, typer.Option("--backend", help="The Rust core, or the Python reference.")
]
