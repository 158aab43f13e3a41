"""Files in and out. Nothing in the model depends on this package."""

from titov.formats.plans.reading import read_plan
from titov.formats.shops.reading import read, read_all

__all__ = ["read", "read_all", "read_plan"]
