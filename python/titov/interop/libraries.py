"""The other libraries: how one is loaded, and how a conversion is refused."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from titov.errors import InstanceError


class Library(NamedTuple):
    name: str
    package: str
    """What pip calls it, which is also the name of titov's extra."""
    pip_options: str = ""

    def load(self) -> Any:
        module = self.package.replace("-", "_")
        if not find_spec(module):
            raise ImportError(
                f"this conversion needs {self.name}, from titov's {self.package} extra: "
                f"pip install {self.pip_options}{self.package}"
            )
        return import_module(module)

    def cannot_state(self, what: str) -> InstanceError:
        return InstanceError(f"{self.name} cannot state {what}")

    def cannot_take(self, what: str) -> InstanceError:
        return InstanceError(f"titov cannot state {self.name}'s {what}")


PYJOBSHOP = Library("PyJobShop", "pyjobshop")
# The OR-Tools that it pins has no build from Python 3.14 on, and its classes do without.
JOB_SHOP_LIB = Library(
    "job-shop-lib", "job-shop-lib", "--no-deps " if sys.version_info >= (3, 14) else ""
)
