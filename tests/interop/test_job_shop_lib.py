"""Conversions to and from job-shop-lib."""

import math
import sys

import pytest
from job_shop_lib import JobShopInstance, Operation, Schedule, ScheduledOperation

import titov
from support import refuses
from titov import Instance, Step, from_job_shop_lib, to_job_shop_lib

TWO_JOBS = {"gear": [("saw", 2), ("mill", 3)], "shaft": [("saw", 4)]}


class Tooled(Operation):
    __slots__ = ("tool",)

    def __init__(self, tool):
        super().__init__(0, 1)
        self.tool = tool


def test_a_numbered_shop_and_its_schedule_come_back_the_same():
    shop = titov.generate(5, 4).replace(
        release=[0, 9, 0, 3, 0], due=[None, 90, 0, 7, 8], objective="makespan", name="five"
    )
    back = from_job_shop_lib(to_job_shop_lib(shop))
    assert (back, back.name) == (shop, "five")
    plan = titov.solve(shop)
    theirs = to_job_shop_lib(plan)
    Schedule.check_schedule(theirs.schedule)
    assert theirs.is_complete()
    assert theirs.makespan() == plan.makespan
    assert from_job_shop_lib(theirs) == plan


def test_with_the_shop_a_schedule_gets_its_labels_groups_and_decimals_back():
    shop = Instance(
        {"gear": [("saw", 1.5), {"lathe": 2, "mill": 2}], "shaft": [("saw", 0), ("saw", 1)]},
        capacity={"saw": 2},
    )
    plan = titov.Schedule(
        shop, [0, 1.5, 0, 0], machines=["saw", "mill", "saw", "saw"], units=[1, 0, 1, 0]
    )
    theirs = to_job_shop_lib(plan)
    assert [step.machines for step in theirs.instance.jobs[0]] == [[0, 1], [2, 3]]
    assert theirs.makespan() == 3.5 * shop.scale
    assert from_job_shop_lib(theirs, shop=shop) == plan
    with refuses("not made from this shop"):
        from_job_shop_lib(theirs, shop=Instance(TWO_JOBS))


def test_a_schedule_must_be_complete_and_feasible():
    instance = JobShopInstance([[Operation(0, 2), Operation(1, 3)]])
    schedule = Schedule(instance)
    schedule.add(ScheduledOperation(instance.jobs[0][0], 0, 0))
    with refuses("the schedule lacks job 0, step 1"):
        from_job_shop_lib(schedule)
    schedule.add(ScheduledOperation(instance.jobs[0][1], 1, 1))
    with pytest.raises(titov.InfeasibleError, match="before the step before it ends"):
        from_job_shop_lib(schedule)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"due": {"gear": 1}}, "the objective tardiness"),
        ({"weight": {"shaft": 2}}, "the weight of job 'shaft'"),
        ({"machine_available": {"saw": 1}}, "the availability of machine 'saw'"),
        ({"downtime": {"mill": [(1, 2)]}}, "the downtime of machine 'mill'"),
        ({"capacity": {"saw": math.inf}}, "the unlimited capacity of machine 'saw'"),
        ({"changeover": {"saw": {("gear", "shaft"): 1}}}, "the changeovers of machine 'saw'"),
        (
            {
                "shifts": titov.Shifts({"daily": "08:00-16:00"}),
                "start": "2027-03-01",
                "time_unit": "hours",
            },
            "the shifts of machine 'saw'",
        ),
        ({"after": {"shaft": ["gear"]}}, "that job 'shaft', step 0 comes after job 'gear', step 1"),
        ({"jobs": [[{"saw": 1, "mill": 2}]]}, "times that differ by machine, in job 0, step 0"),
        ({"jobs": [[("saw", 1), Step({"saw": 1}, wait=1)]]}, "the wait before job 0, step 1"),
        ({"jobs": [[("saw", 1)], []]}, "job 1, which has no operations"),
    ],
)
def test_what_job_shop_lib_cannot_state_is_named(options, message):
    with refuses(f"job-shop-lib cannot state {message}"):
        to_job_shop_lib(Instance(**{"jobs": TWO_JOBS} | options))


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ([Operation(0, 1, deadline=5)], "deadline, in job 0, step 0"),
        ([Operation(0, 1), Operation(0, 1, release_date=2)], "release_date after a job's first"),
        ([Operation(0, 1, due_date=1), Operation(0, 1)], "due_date before a job's last"),
        ([Tooled("reamer")], "tool, in job 0, step 0"),
    ],
)
def test_what_titov_cannot_state_is_named(job, message):
    with refuses(f"titov cannot state job-shop-lib's {message}"):
        from_job_shop_lib(JobShopInstance([job]))


def test_without_the_library_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "job_shop_lib", None)
    with pytest.raises(ImportError, match="titov's job-shop-lib extra"):
        to_job_shop_lib(Instance(TWO_JOBS))


def test_a_missing_library_is_told_with_a_command_that_works_on_this_python(monkeypatch):
    monkeypatch.setitem(sys.modules, "job_shop_lib", None)
    options = "--no-deps " if sys.version_info >= (3, 14) else ""
    with pytest.raises(ImportError, match=f"pip install {options}job-shop-lib$"):
        titov.to_job_shop_lib(titov.generate(2, 2))
