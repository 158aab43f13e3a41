//! How late one machine must leave its last task, tail included.

use std::collections::BinaryHeap;

use super::changeovers::LeastChangeovers;
use super::tasks::Task;
use crate::model::{Equipment, Shop, Time};
use crate::util::{Stopped, Watch};

/// Working memory, kept from one machine to the next.
#[derive(Default)]
pub struct LatestEnd {
    pending: BinaryHeap<(Time, Time)>,
    changeovers: Option<LeastChangeovers>,
}

impl LatestEnd {
    /// A bound, never below 0, on the largest end plus tail of `tasks`, which are in order of head.
    pub fn bound(
        &mut self,
        shop: &Shop,
        machine: usize,
        tasks: &[Task],
        watch: &Watch<'_>,
    ) -> Result<Time, Stopped> {
        let mut bound = 0;
        if shop.units(machine).len() == 1 {
            bound = preemptive_makespan(tasks, &mut self.pending, watch)?;
            if let Some(changeovers) = &shop.constraints().changeovers {
                let least =
                    self.changeovers.get_or_insert_with(|| LeastChangeovers::of(shop, changeovers));
                bound = bound.max(least.latest_end(shop, changeovers, machine, tasks, watch)?);
            }
        }
        if let Some(equipment) = shop.equipment() {
            bound = bound.max(supplied_makespan(tasks, equipment, machine));
        }
        Ok(bound)
    }
}

/// The tasks from each head on must all be supplied after it, and then one has its tail to go.
fn supplied_makespan(tasks: &[Task], equipment: &Equipment, machine: usize) -> Time {
    let (mut work, mut tail, mut makespan) = (0, Time::MAX, 0);
    for task in tasks.iter().rev() {
        (work, tail) = (work + task.duration, tail.min(task.tail));
        makespan = makespan.max(equipment.finish(machine, task.head, work) + tail);
    }
    makespan
}

/// Always runs the arrived task with the longest tail, which is optimal if tasks may be split.
fn preemptive_makespan(
    tasks: &[Task],
    pending: &mut BinaryHeap<(Time, Time)>,
    watch: &Watch<'_>,
) -> Result<Time, Stopped> {
    let mut makespan = 0;
    for (index, task) in tasks.iter().enumerate() {
        pending.push((task.tail, task.duration));
        let next_arrival = tasks.get(index + 1).map_or(Time::MAX, |next| next.head);
        let mut now = task.head;
        while let Some((tail, left)) = pending.pop() {
            watch.check()?;
            if now + left > next_arrival {
                pending.push((tail, left - (next_arrival - now)));
                break;
            }
            now += left;
            makespan = makespan.max(now + tail);
        }
    }
    Ok(makespan)
}
