"""A shop that was found in a file, and is not yet read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from titov.model.instance import Instance


class FoundShop(NamedTuple):
    """Each shop of a file is built by a call of its own, so that a bad one spoils no other."""

    name: str | None
    build: Callable[[], Instance]
