"""What no schedule of a shop can beat, in ticks of real time."""

from __future__ import annotations

from titov.model.instance import Instance
from titov.native.translation import translations


def makespan_bound(shop: Instance) -> int:
    if "makespan bound" not in shop.cache:
        bounds = ((each, each.compiled.lower_bound()) for each in translations(shop))
        shop.cache["makespan bound"] = next(
            each.ended(bound) for each, bound in bounds if each.holds(bound)
        )
    return int(shop.cache["makespan bound"])


def cost_bound(shop: Instance) -> int:
    return makespan_bound(shop)
