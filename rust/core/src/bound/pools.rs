//! Sets of machines that share work, and how late one must leave its last task.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::tasks::Task;
use crate::model::{Shop, Time};
use crate::util::{Stopped, Watch};

/// Each pool costs a pass over the shop, and there can be as many as operations.
const MOST_POOLS: usize = 32;

/// Several machines, none of them unlimited.
pub struct Pool {
    pub machines: Vec<usize>,
    pub units: usize,
}

/// Those with the most work for each unit, among the machines of each operation with a choice, and
/// the sets that such choices link together.
pub fn busiest(shop: &Shop, watch: &Watch<'_>) -> Result<Vec<Pool>, Stopped> {
    if !shop.has_alternatives() {
        return Ok(Vec::new());
    }
    let mut own_work = vec![0; shop.machine_count()];
    let mut shared_work = BTreeMap::<Vec<usize>, Time>::new();
    for operation in 0..shop.operation_count() {
        watch.check()?;
        if !shop.has_choice(operation) {
            own_work[shop.machine(operation)] += shop.duration(operation);
            continue;
        }
        let mut machines: Vec<_> =
            shop.alternatives(operation).map(|it| it.machine as usize).collect();
        machines.sort_unstable();
        if !machines.iter().any(|&machine| shop.constraints().is_unlimited(machine)) {
            *shared_work.entry(machines).or_default() += shop.shortest_duration(operation);
        }
    }
    let linked = linked_sets(shop.machine_count(), &shared_work);
    shared_work.extend(linked);
    let with_load = |(machines, shared): (Vec<usize>, Time)| {
        let work = shared + machines.iter().map(|&machine| own_work[machine]).sum::<Time>();
        let units = machines.iter().map(|&machine| shop.units(machine).len()).sum();
        (work / units as Time, Pool { machines, units })
    };
    let mut pools: Vec<_> = shared_work.into_iter().map(with_load).collect();
    pools.sort_by_key(|&(load, _)| Reverse(load));
    Ok(pools.into_iter().take(MOST_POOLS).map(|(_, pool)| pool).collect())
}

/// Merges the sets that overlap, and adds up their work.
fn linked_sets(machines: usize, sets: &BTreeMap<Vec<usize>, Time>) -> Vec<(Vec<usize>, Time)> {
    fn root(parents: &mut [usize], mut machine: usize) -> usize {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    }
    let mut parents: Vec<_> = (0..machines).collect();
    for pair in sets.keys().flat_map(|set| set.windows(2)) {
        let (first, second) = (root(&mut parents, pair[0]), root(&mut parents, pair[1]));
        parents[second] = first;
    }
    let mut linked = vec![(Vec::new(), 0); machines];
    for machine in 0..machines {
        linked[root(&mut parents, machine)].0.push(machine);
    }
    for (set, work) in sets {
        linked[root(&mut parents, set[0])].1 += work;
    }
    linked.retain(|(set, _)| set.len() > 1);
    linked
}

impl Pool {
    /// A bound, never below 0, on the largest end plus tail of `tasks`, which are in order of head.
    pub fn latest_end(&self, shop: &Shop, tasks: &[Task]) -> Time {
        let (mut work, mut tail, mut bound) = (0, Time::MAX, 0);
        for task in tasks.iter().rev() {
            (work, tail) = (work + task.duration, tail.min(task.tail));
            bound = bound.max(task.head + divide_up(work.into(), self.units) + tail);
        }
        let Some(first) = tasks.first() else { return bound };
        if shop.equipment().is_some() {
            bound = bound.max(self.supplied_at(shop, first.head, work) + tail);
        }
        bound.max(self.by_least_heads_and_tails(tasks, work))
    }

    /// Carlier's bound (1987). Each unit that is used has a head before its first task and a tail
    /// after its last, and one of them takes at least the mean time.
    fn by_least_heads_and_tails(&self, tasks: &[Task], work: Time) -> Time {
        let mut tails: Vec<_> = tasks.iter().map(|task| task.tail).collect();
        tails.sort_unstable();
        let (mut total, mut least) = (i128::from(work), Time::MAX);
        for (used, (task, tail)) in (1..=self.units).zip(tasks.iter().zip(tails)) {
            total += i128::from(task.head + tail);
            least = least.min(divide_up(total, used));
        }
        least
    }

    /// When the units, sharing it evenly from `start`, would be done with `work`.
    fn supplied_at(&self, shop: &Shop, start: Time, work: Time) -> Time {
        let supply =
            |machine, until| shop.supply_by(machine, until) - shop.supply_by(machine, start);
        let (mut low, mut high) = (start, shop.supplied_at(self.machines[0], start, work));
        while low < high {
            let middle = low.midpoint(high);
            let supplies = self.machines.iter().map(|&machine| supply(machine, middle));
            if supplies.fold(0, Time::saturating_add) >= work {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        low
    }
}

fn divide_up(total: i128, parts: usize) -> Time {
    -(-total).div_euclid(parts as i128) as Time
}
