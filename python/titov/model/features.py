"""The names of all that a shop can have beyond the plain job shop.

Whatever takes a shop apart, be it a backend, a converter or a file format, lists the features that
it supports, and refuses any other by name. So a new feature is never ignored in silence.
"""

from __future__ import annotations

from enum import StrEnum


class Feature(StrEnum):
    """Each value is the word for it in a message."""

    GROUPS = "groups of machines"
    DOWNTIME = "downtime"
    SHIFTS = "shifts"
    UNLIMITED = "unlimited machines"
    OBJECTIVE = "objective"
    """One other than the makespan."""
    CHOICES = "choices of machines"
    WAITS = "waits"
    UNBROKEN = "steps that cannot pause"
    ARCS = "precedence between jobs"
    CHANGEOVERS = "changeovers"
    INITIAL_FAMILIES = "initial families"
    STEP_RELEASES = "releases of single steps"
    PROGRESS = "work under way"


STAGED = frozenset(
    (
        Feature.GROUPS,
        Feature.DOWNTIME,
        Feature.SHIFTS,
        Feature.UNLIMITED,
        Feature.OBJECTIVE,
        Feature.CHOICES,
        Feature.WAITS,
        Feature.UNBROKEN,
        Feature.ARCS,
        Feature.CHANGEOVERS,
        Feature.INITIAL_FAMILIES,
    )
)
"""What the heuristic's stages know. This set does not grow: the placer keeps every later rule."""
