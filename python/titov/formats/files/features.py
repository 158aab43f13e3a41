"""Names what a shop has beyond its routes, for the formats that cannot hold it all."""

from __future__ import annotations

from titov.model.instance import Instance


def general_features(shop: Instance) -> list[str]:
    """What it uses of `Step`, `after`, `changeover` and unlimited capacity."""
    steps, changeovers = shop.steps, shop.changeovers
    is_used = {
        "choices of machines": steps.has_choices,
        "waits": steps.waits is not None,
        "steps that cannot pause": steps.is_unbroken is not None,
        "precedence between jobs": len(shop.precedence.pairs) > 0,
        "changeovers": changeovers.is_used,
        "families": changeovers.families.size > 0 and not changeovers.is_used,
        "unlimited machines": shop.resources.is_unlimited is not None,
    }
    return [name for name in is_used if is_used[name]]


def workshop_features(shop: Instance) -> list[str]:
    """What it says of when jobs and machines are there."""
    resources = shop.resources
    is_used = {
        "release times": shop.release_ticks.any(),
        "machine availability": resources.available.any(),
        "groups of machines": resources.has_groups,
        "downtime": resources.downtime.size > 0,
        "shifts": any(resources.shifts),
        "dates": resources.clock is not None,
    }
    return [name for name in is_used if is_used[name]]
