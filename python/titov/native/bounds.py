"""What no schedule of a shop can beat, in ticks of real time."""

from __future__ import annotations

from titov.model.instance import Instance
from titov.model.remainder import remainder_of
from titov.native.translation import for_search, translations


def makespan_bound(shop: Instance) -> int:
    if shop.progress.is_used:
        rest = remainder_of(shop)
        return max(makespan_bound(rest.shop), rest.last_fixed_end)
    if "makespan bound" not in shop.cache:
        bounds = ((each, each.compiled.lower_bound()) for each in translations(shop))
        shop.cache["makespan bound"] = next(
            each.real_end(bound) for each, bound in bounds if each.reaches_clock_time(bound)
        )
    return int(shop.cache["makespan bound"])


def cost_bound(shop: Instance) -> int:
    """Return the bound in the units of `Objective.cost`."""
    if shop.progress.is_used:
        return remainder_of(shop).whole_bound(cost_bound(remainder_of(shop).shop))
    if shop.goal.is_makespan:
        return makespan_bound(shop)
    if "cost bound" not in shop.cache:
        # Machines that seem open past the horizon can only lower it, so any translation is safe.
        reach = makespan_bound(shop) if shop.resources.calendars else 0
        shop.cache["cost bound"] = for_search(shop, reach).compiled.cost_bound()
    return int(shop.cache["cost bound"])
