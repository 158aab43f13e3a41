"""Files and data frames, in and out.

Imports go one way: `files`, then `benchmark` and `tabular`, then `shops`, then `plans`. A library
that serves one format is imported only when that format is used.
"""

from titov.formats.notebook import plan_in_html, shop_in_html
from titov.formats.plans.reading import read_plan
from titov.formats.plans.saving import save_plan
from titov.formats.plans.table import frame_of_plan
from titov.formats.shops.frames import frame_of_shop, shop_from_frame
from titov.formats.shops.reading import read, read_all
from titov.formats.shops.saving import save_shop

__all__ = [
    "frame_of_plan",
    "frame_of_shop",
    "plan_in_html",
    "read",
    "read_all",
    "read_plan",
    "save_plan",
    "save_shop",
    "shop_from_frame",
    "shop_in_html",
]
