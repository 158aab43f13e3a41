"""Which fields of PyJobShop's model titov reads. Any other must have its default."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import MISSING, Field, fields
from typing import Any

from titov.errors import shown
from titov.interop.libraries import PYJOBSHOP

OBJECTIVES = {
    "weight_makespan": "makespan",
    "weight_total_tardiness": "tardiness",
    "weight_total_flow_time": "flow_time",
}
_READ = {
    "ProblemData": {"jobs", "resources", "tasks", "modes", "constraints", "objective"},
    "Job": {"name", "weight", "release_date", "due_date", "tasks"},
    "Machine": {"name", "breaks"},
    "Renewable": {"name", "breaks", "capacity"},
    "Task": {"name", "job", "earliest_start", "allow_breaks"},
    "Mode": {"name", "task", "resources", "duration", "demands"},
    "Constraints": {"end_before_start", "setup_times"},
    "EndBeforeStart": {"task1", "task2", "delay"},
    "SetupTime": {"machine", "task1", "task2", "duration"},
    "Objective": set(OBJECTIVES),
}


def check_fields(data: Any) -> None:
    """Refuse what would be lost, even if it comes from a later version of PyJobShop."""
    for where, record in _records(data):
        kind = type(record).__name__
        if kind not in _READ:
            raise PYJOBSHOP.cannot_take(f"{kind}, in {where}")
        for field in fields(record):
            if field.name not in _READ[kind] and getattr(record, field.name) != _default(field):
                raise PYJOBSHOP.cannot_take(f"{field.name}, in {where}")


def named(kind: str, records: list[Any], index: int) -> str:
    """As in `task 3 ('drill')`."""
    name = getattr(records[index], "name", "")
    return f"{kind} {index} ({shown(name)})" if name else f"{kind} {index}"


def _records(data: Any) -> Iterator[tuple[str, Any]]:
    yield "the model", data
    yield "the constraints", data.constraints
    yield "the objective", data.objective
    lists = {
        "job": data.jobs,
        "resource": data.resources,
        "task": data.tasks,
        "mode": data.modes,
        "end_before_start": data.constraints.end_before_start,
        "setup time": data.constraints.setup_times,
    }
    for kind, records in lists.items():
        for index, record in enumerate(records):
            yield named(kind, records, index), record


def _default(field: Field[Any]) -> object:
    return field.default if field.default_factory is MISSING else field.default_factory()
