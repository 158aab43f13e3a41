"""The formats that titov saves, each with a version of its own.

Raise a format's version when an earlier titov would misread the new files. Its reader must go on
accepting every earlier version.
"""

from __future__ import annotations

from dataclasses import dataclass

from titov.errors import InstanceError, shown


@dataclass(frozen=True)
class SavedFormat:
    description: str
    version: int
    """The latest version that is written or read."""

    def check(self, version: object) -> None:
        """Refuse a file's version unless this titov reads it."""
        is_number = isinstance(version, int | float) and not isinstance(version, bool)
        if is_number and version in range(1, self.version + 1):
            return
        known = "1" if self.version == 1 else f"1 to {self.version}"
        raise InstanceError(
            f"for {self.description}, this titov reads format version {known}, "
            f"not {shown(version)}; a later version needs a later titov"
        )


# Version 2 of a shop, and of a plan that holds one, adds due dates, weights, the objective,
# steps that are more than a pair, `after`, changeovers, unlimited machines and single days.
# A plan has version 2 if it holds facts, also in a table.
# Version 3 adds every later feature of a shop, and what deleted operations left behind in a plan.
# A file is saved in the earliest version that holds all of it.
SHOP_JSON = SavedFormat("a shop in JSON", version=3)
PLAN_JSON = SavedFormat("a plan in JSON", version=3)
PLAN_CSV = SavedFormat("a plan in CSV", version=3)
PLAN_WORKBOOK = SavedFormat("a plan in a workbook", version=3)
TEMPLATE = SavedFormat("a shop in a workbook", version=2)

# What the key "format" says in titov's own JSON.
SHOP_TAG = "titov-shop"
PLAN_TAG = "titov-plan"
