import dataclasses
import pickle

import pytest

import titov
from support import EXAMPLE
from titov.model.assignment import Placement
from titov.native.heuristic import Native
from titov.reference import plain as reference


def test_a_trace_speaks_in_the_users_labels_and_unit():
    shop = titov.Instance({"a": [("saw", 0.5)], "b": [("saw", 0.25), ("drill", 1)]})
    first = titov.trace(shop)[0]
    assert (first.job, first.machine, first.end, first.target) == ("b", "saw", 0.25, 1.25)
    assert [(trial.job, trial.overrun) for trial in first.trials] == [("a", 0.5), ("b", 0)]


def test_cross_check_finds_the_first_wrong_choice(monkeypatch):
    choose = reference.choose

    def choose_wrongly(candidates, *rest):
        winner, rule, trials = choose(candidates, *rest)
        return (candidates[0] if rule == 2 else winner), rule, trials

    monkeypatch.setattr(reference, "choose", choose_wrongly)
    with pytest.raises(titov.MismatchError, match="stage 4 differs in job") as caught:
        titov.cross_check(titov.Instance(EXAMPLE))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.stage, error.native.job, error.reference.job) == (4, 1, 0)


def test_cross_check_sees_a_wrong_utility_that_changes_no_choice(monkeypatch):
    monkeypatch.setattr(reference, "ratio", lambda work, time: work and work / time * (1 + 1e-7))
    with pytest.raises(titov.MismatchError, match="stage 1 differs in trials"):
        titov.cross_check(titov.Instance(EXAMPLE))


def test_cross_check_sees_a_missing_stage(monkeypatch):
    stages = Native.stages
    monkeypatch.setattr(Native, "stages", lambda *arguments: list(stages(*arguments))[:-1])
    with pytest.raises(titov.MismatchError, match="stage 9"):
        titov.cross_check(titov.Instance(EXAMPLE))


def test_cross_check_covers_the_run_that_keeps_no_trace(monkeypatch):
    shop = titov.Instance(EXAMPLE)
    starts = titov.solve(shop).starts.copy()
    starts[2] += 1
    monkeypatch.setattr(Native, "place", lambda *_: Placement(starts, 16))
    with pytest.raises(titov.MismatchError, match="stage 9"):
        titov.cross_check(shop)


def test_stages_are_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        titov.trace(titov.Instance(EXAMPLE))[0].rule = 1
