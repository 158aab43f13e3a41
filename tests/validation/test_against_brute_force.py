"""The validator's verdict on nearly right schedules of general shops, beside a slow one."""

from random import Random

import pytest

import titov
from support import Rules, general_shop


class Placing:
    """Operations put on their units one by one. A place is `(machine, unit)`."""

    def __init__(self, rules):
        self.rules, self.ends, self.states = rules, {}, list(rules.first_states)

    def upcoming(self):
        before = enumerate(self.rules.predecessors)
        return [at for at, it in before if at not in self.ends and set(it) <= set(self.ends)]

    def then(self, at, place, not_before):
        """The operation's earliest start, and the placing with it."""
        rules, (machine, unit), after = self.rules, place, Placing(self.rules)
        number = rules.shop.resources.units(machine)[unit]
        arrivals = [self.ends[other] + rules.waits[at] for other in rules.predecessors[at]]
        ready = max([not_before, rules.releases[at], *arrivals])
        start, end = rules.run(at, machine, unit, ready, self.states[number])
        after.ends, after.states = self.ends | {at: end}, list(self.states)
        if rules.has_queue[machine]:
            after.states[number] = (end, rules.families[at])
        return start, after

    def can_go_on(self, starts, places):
        moves = ((at, *self.then(at, places[at], starts[at])) for at in self.upcoming())
        return len(self.ends) == len(starts) or any(
            start == starts[at] and after.can_go_on(starts, places) for at, start, after in moves
        )


def random_plan(rng, rules):
    placing, starts, places = Placing(rules), [0] * len(rules.jobs), [None] * len(rules.jobs)
    while upcoming := placing.upcoming():
        at = rng.choice(upcoming)
        machine = rng.choice(rules.machines(at))
        places[at] = machine, rng.randrange(len(rules.shop.resources.units(machine)))
        starts[at], placing = placing.then(at, places[at], rng.choice([0, rng.randint(0, 30)]))
    return starts, places


def is_accepted(shop, starts, places, with_units=True):
    machines = [shop.machine_labels[machine] for machine, _ in places]
    units = [unit for _, unit in places] if with_units else None
    try:
        titov.validate(shop, starts, machines=machines, units=units)
    except titov.InfeasibleError:
        return False
    return True


@pytest.mark.parametrize("seed", range(60))
def test_the_verdicts_agree(seed):
    rng, shop = Random(seed), general_shop(seed)
    rules = Rules(shop)
    starts, places = random_plan(rng, rules)
    assert is_accepted(shop, starts, places)
    if not shop.downtime:
        assert is_accepted(shop, starts, places, with_units=False)
    for at, start in enumerate(starts):
        for other in (max(start - 1, 0), start + 1, rng.choice(starts)):
            moved = [*starts[:at], other, *starts[at + 1 :]]
            assert is_accepted(shop, moved, places) == Placing(rules).can_go_on(moved, places)
