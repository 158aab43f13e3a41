//! Mends a plan whose shop has changed, and moves no more of it than must move.

use super::placer::{Choice, Fit, Placer};
use super::solution::{Solution, least_first};
use crate::model::network::{AFTER, Network};
use crate::model::{Cost, Plan, Shop, Term, Time, Value};
use crate::util::{Stopped, Watch};

pub struct Mending<'a> {
    /// Operations are placed by these, the least first, but none before its predecessors.
    pub priorities: &'a [Time],
    pub is_new: &'a [bool],
    /// How many operations may be placed in all, in trials of new work that goes first.
    pub most_placed: usize,
}

/// Old operations keep their units and their order there, and start no earlier than in `plan`. New
/// ones go into gaps, and first where that lowers the cost, which does not count below `plan.bound`.
///
/// `trials` ends the trials early, and leaves a whole plan. `watch` ends the repair without one.
pub fn repair(
    shop: &Shop,
    plan: &mut Plan,
    mending: &Mending<'_>,
    trials: &Watch<'_>,
    watch: &Watch<'_>,
) -> Result<(), Stopped> {
    let network = &Network::new(shop);
    let modes = (0..network.len()).map(|at| plan.mode(shop, at)).collect();
    let given = Solution::unplaced(least_first(network, mending.priorities), modes);
    let (floors, is_new) = (&plan.starts, mending.is_new);
    let mut repairer = Repairer { network, given, floors, is_new, placer: Placer::default() };
    let least = plan.bound.unwrap_or(Value::MIN);
    let rank = |it: &Solution| Cost { value: it.cost.value.max(least), ..it.cost };
    let mut goes_first = vec![false; network.len()];
    let mut best = repairer.place(&goes_first, watch)?;
    let mut allowed = 0..mending.most_placed / network.len().max(1);
    'jobs: for work in repairer.new_work_by_job() {
        if !could_gain(network, &best, &work) {
            continue;
        }
        // All of a job's new work goes first, and then as little of it as is as good.
        let mut kept = 0;
        for count in (1..=work.len()).rev().take_while(|_| allowed.next().is_some()) {
            set_first(&mut goes_first, &work, count);
            let Ok(trial) = repairer.place(&goes_first, trials) else { break 'jobs };
            if rank(&trial) < rank(&best) || (kept > 0 && rank(&trial) == rank(&best)) {
                (best, kept) = (trial, count);
            }
        }
        set_first(&mut goes_first, &work, kept);
    }
    plan.order.clear();
    plan.bound = None;
    best.sort_by_time();
    best.write_to(network, plan);
    Ok(())
}

/// Under tardiness alone, a job that is on time and holds up no other has nothing to gain.
fn could_gain(network: &Network<'_>, solution: &Solution, work: &[usize]) -> bool {
    let (shop, job) = (network.shop, network.jobs[work[0]]);
    let route = shop.route(job as usize);
    let (end, duration) = solution.placed(route.end - 1);
    let is_late = |due: Time| shop.clock().real_end(end, duration) > due;
    let mut successors = route.flat_map(|at| network.neighbours(AFTER, at));
    !matches!(shop.objective().terms(), [(Term::Tardiness, _)])
        || solution.cost.violation > 0
        || shop.objective().jobs[job as usize].due.is_some_and(is_late)
        || successors.any(|at| network.jobs[at] != job)
}

fn set_first(goes_first: &mut [bool], work: &[usize], count: usize) {
    for (place, &operation) in work.iter().enumerate() {
        goes_first[operation] = place < count;
    }
}

struct Repairer<'a> {
    network: &'a Network<'a>,
    given: Solution,
    floors: &'a [Time],
    is_new: &'a [bool],
    placer: Placer,
}

impl Repairer<'_> {
    /// The jobs come as their new work first does in the given order.
    fn new_work_by_job(&self) -> Vec<Vec<usize>> {
        let mut places = vec![None; self.network.shop.job_count()];
        let mut work: Vec<Vec<usize>> = Vec::new();
        let order = self.given.order.iter().map(|&at| at as usize);
        for operation in order.filter(|&at| self.is_new[at]) {
            let place = *places[self.network.jobs[operation] as usize].get_or_insert(work.len());
            work.resize_with(work.len().max(place + 1), Vec::new);
            work[place].push(operation);
        }
        work
    }

    /// New work is booked before all else if it goes first, and otherwise as late as it can be:
    /// after all old work, or just before the old operation that waits for it.
    fn place(&mut self, goes_first: &[bool], watch: &Watch<'_>) -> Result<Solution, Stopped> {
        let (network, mut solution) = (self.network, self.given.clone());
        let mut keys = vec![Time::MAX; network.len()];
        for (place, &operation) in solution.order.iter().enumerate().rev() {
            let operation = operation as usize;
            let needed = network.neighbours(AFTER, operation).map(|at| keys[at]).min();
            keys[operation] =
                if self.is_new[operation] { needed.unwrap_or(Time::MAX) } else { place as Time };
        }
        for operation in (0..network.len()).filter(|&at| goes_first[at]) {
            keys[operation] = Time::MIN;
        }
        solution.sort_by_priority(network, keys);

        self.placer.clear(network);
        let mut old_work_ends = vec![0; network.shop.unit_count()];
        for place in 0..network.len() {
            watch.check()?;
            let operation = solution.order[place] as usize;
            let (mode, floor) = (solution.modes[operation], self.floors[operation]);
            let (floor, choice) = if self.is_new[operation] {
                (floor, Choice::BestMachine(0))
            } else {
                (floor.max(old_work_ends[mode.unit as usize]), Choice::Keep)
            };
            self.placer.book(network, &mut solution, operation, floor, Fit::FirstGap, choice);
            if !self.is_new[operation] && !network.is_unlimited(mode) {
                old_work_ends[mode.unit as usize] = solution.spans[operation].end;
            }
        }
        solution.update_cost(network);
        Ok(solution)
    }
}
