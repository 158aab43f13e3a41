//! Which machine an operation takes, where it has a choice.

use super::state::Machine;
use crate::model::{Alternative, Shop, Time};
use crate::util::{Stop, Stopped};

/// The first pass knows only the operations before each one. Later ones mend most of that.
const PASSES: usize = 3;

/// Puts every operation on a provisional machine, and adds it to that machine's work.
pub fn balance(
    shop: &Shop,
    machines: &mut [Machine],
    assigned: &mut Vec<Alternative>,
    stop: &Stop,
) -> Result<(), Stopped> {
    assigned.clear();
    for operation in 0..shop.operation_count() {
        let machine = shop.machine(operation);
        let duration = if shop.has_choice(operation) { 0 } else { shop.duration(operation) };
        machines[machine].work_left += duration;
        assigned.push(Alternative { machine: machine as u32, duration });
    }
    if !shop.has_alternatives() {
        return Ok(());
    }
    for _ in 0..PASSES {
        for operation in (0..shop.operation_count()).filter(|&it| shop.has_choice(it)) {
            stop.check()?;
            let Alternative { machine, duration } = assigned[operation];
            machines[machine as usize].work_left -= duration;
            let best = shop.alternatives(operation).min_by_key(|&it| strain(shop, machines, it));
            let best = best.expect("an operation has a machine");
            machines[best.machine as usize].work_left += best.duration;
            assigned[operation] = best;
        }
    }
    Ok(())
}

/// What an operation adds to the sum of the squares of the moments at which the units are done.
fn strain(shop: &Shop, machines: &[Machine], alternative: Alternative) -> i128 {
    let (number, duration) = (alternative.machine as usize, alternative.duration);
    let Machine { free, work_left, .. } = machines[number];
    i128::from(duration) * i128::from(2 * free + per_unit(shop, number, 2 * work_left + duration))
}

/// What speaks against a machine for a job's next operation, whose slot there would `end` then if
/// it passed the work that is `queued`.
pub fn drawback(
    shop: &Shop,
    machines: &[Machine],
    alternative: Alternative,
    end: Time,
    queued: Time,
) -> Time {
    let (number, duration) = (alternative.machine as usize, alternative.duration);
    let Machine { free, work_left, .. } = machines[number];
    let likely_end = end.max(free + per_unit(shop, number, queued) + duration);
    let done = free + per_unit(shop, number, work_left + duration);
    likely_end + duration + done / 2
}

#[inline]
fn per_unit(shop: &Shop, machine: usize, work: Time) -> Time {
    match shop.units(machine).len() {
        _ if shop.constraints().is_unlimited(machine) => 0,
        1 => work,
        units => work / units as Time,
    }
}
