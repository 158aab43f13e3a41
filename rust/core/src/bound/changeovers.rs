//! The changeovers that a machine of one unit cannot avoid.

use super::tasks::Task;
use crate::model::{Changeovers, Family, Shop, Time};
use crate::util::{Stopped, Watch};

pub struct LeastChangeovers {
    /// By machine and in order, those of all the operations that can run on it.
    families: Vec<Vec<Family>>,
}

impl LeastChangeovers {
    pub fn of(shop: &Shop, changeovers: &Changeovers) -> Self {
        let mut families = vec![Vec::new(); shop.machine_count()];
        for (operation, &family) in changeovers.families.iter().enumerate() {
            for alternative in shop.alternatives(operation) {
                families[alternative.machine as usize].push(family);
            }
        }
        for families in &mut families {
            families.sort_unstable();
            families.dedup();
        }
        Self { families }
    }

    /// A bound, never below 0, on the largest end plus tail of `tasks`, which are in order of head.
    ///
    /// Once the first of the tasks from some head on has begun, the unit must change to each of
    /// their other families. It may come from any family at all, as a detour can be quicker.
    pub fn latest_end(
        &self,
        shop: &Shop,
        changeovers: &Changeovers,
        machine: usize,
        tasks: &[Task],
        watch: &Watch<'_>,
    ) -> Result<Time, Stopped> {
        let Some(table) = changeovers.table(machine) else { return Ok(0) };
        let families = &self.families[machine];
        let mut is_counted = vec![false; families.len()];
        let (mut work, mut longest, mut tail, mut bound) = (0, 0, Time::MAX, 0);
        for task in tasks.iter().rev() {
            watch.check()?;
            let family = changeovers.families[task.operation as usize];
            let place = families.partition_point(|&other| other < family);
            if !std::mem::replace(&mut is_counted[place], true) {
                let others = families.iter().filter(|&&other| other != family);
                let least = least_of(others.map(|&other| table.time(other, family)));
                (work, longest) = (work + least, longest.max(least));
            }
            (work, tail) = (work + task.duration, tail.min(task.tail));
            bound = bound.max(shop.supplied_at(machine, task.head, work - longest) + tail);
        }
        Ok(bound)
    }
}

/// Stops at the first 0, so that the effort follows the pairs that are given.
fn least_of(times: impl Iterator<Item = Time>) -> Time {
    let mut least = None;
    for time in times {
        if time == 0 {
            return 0;
        }
        least = Some(time.min(least.unwrap_or(time)));
    }
    least.unwrap_or(0)
}
