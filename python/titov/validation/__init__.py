"""Checks a schedule against its shop, from the rules alone: no solver code is involved."""

from titov.validation.checking import checked, validate

__all__ = ["checked", "validate"]
