"""The compiled module, as the lowest layer.

The import check cannot see `titov._native`, and would take an import of it for one of all `titov`.
"""

from titov._native import *  # noqa: F403
