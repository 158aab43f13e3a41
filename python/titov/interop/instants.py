"""Steps of no duration that start together keep to their arcs here, but not in PyJobShop.

That matters only on a unit with changeovers, where PyJobShop could save one by swapping them.
"""

from __future__ import annotations

from collections import defaultdict

from titov.interop.outline import Outline


def swappable_instants(outline: Outline) -> tuple[int, int] | None:
    """An operation and a later one that could start together on a unit with changeovers."""
    instant_on = [{unit for unit, time in times.items() if not time} for times in outline.times]
    predecessors = defaultdict(list)
    for before, after in outline.arcs:
        if instant_on[before] and instant_on[after] and not outline.waits[after]:
            predecessors[after].append(before)
    for last in predecessors:
        units = {unit for unit in instant_on[last] if outline.units[unit].changeover}
        seen, unexplored = set(), [last] if units else []
        while unexplored:
            for at in predecessors.get(unexplored.pop(), ()):
                if units & instant_on[at]:
                    return at, last
                if at not in seen:
                    seen.add(at)
                    unexplored.append(at)
    return None
