import numpy as np
import pytest

import titov
from support import DATA
from titov.model.assignment import Placement
from titov.schedule import unchecked_schedule


@pytest.fixture(scope="session")
def week():
    return titov.solve(titov.read(DATA / "workshop" / "week.xlsx"))


@pytest.fixture
def reported():
    """A plan in hours from a Monday, whose past breaks the rules."""
    spans = {
        "before the start": (-60, -57),
        "into overtime": (8, 18),
        "at the same time": (9, 11),
        "at night": (25, 27),
        "planned": (38, 58),
    }
    shop = titov.Instance(
        {job: [("mill", 4)] for job in spans},
        shifts=titov.Shifts({"mon-fri": "8-16"}),
        start="2027-03-22",
        time_unit="hours",
    )
    starts, ends = np.array(list(spans.values())).T.copy()
    plan = unchecked_schedule(shop, Placement(starts, 58, 0, None, None))
    vars(plan).update(end_ticks=ends, now=36)
    return plan
