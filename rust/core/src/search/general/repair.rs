//! Mends a plan whose shop has changed, and moves no more of it than must move.

use super::network::{AFTER, Network};
use super::occupancy::{Assignment, Occupancy};
use super::solution::Solution;
use crate::model::{Cost, Plan, Shop, Time};

/// Trials of new work that goes first place no more than this many operations in all.
const MOST_PLACED: usize = 20_000_000;

/// Old operations keep their units and their order there, and start no earlier than in `plan`. New
/// ones go into gaps. If they `may_displace`, they go first where that lowers the cost, which does
/// not count below `plan.bound`. `plan.order` must have each operation after its predecessors.
pub fn repair(shop: &Shop, plan: &mut Plan, is_new: &[bool], may_displace: bool) {
    let network = &Network::new(shop);
    let mut given = Solution::of(network, plan);
    given.order.clone_from(&plan.order);
    let mut repairer =
        Repairer { network, given, floors: &plan.starts, is_new, occupancy: Occupancy::default() };
    let rank = |solution: &Solution| solution.cost.max(plan.bound.unwrap_or(Cost::MIN));
    let mut goes_first = vec![false; network.len()];
    let mut best = repairer.place(&goes_first);
    let mut trials = if may_displace { 0..MOST_PLACED / network.len().max(1) } else { 0..0 };
    for work in repairer.new_work_by_job() {
        // All of a job's new work goes first, and then as little of it as is as good.
        let mut kept = 0;
        for count in (1..=work.len()).rev().take_while(|_| trials.next().is_some()) {
            set_first(&mut goes_first, &work, count);
            let trial = repairer.place(&goes_first);
            if rank(&trial) < rank(&best) || (kept > 0 && rank(&trial) == rank(&best)) {
                (best, kept) = (trial, count);
            }
        }
        set_first(&mut goes_first, &work, kept);
    }
    plan.order.clear();
    plan.bound = None;
    best.write_to(network, plan);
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
    occupancy: Occupancy,
}

impl Repairer<'_> {
    /// The jobs come as their new work first does in the given order.
    fn new_work_by_job(&self) -> Vec<Vec<usize>> {
        let mut places = vec![None; self.network.shop.job_count()];
        let mut work: Vec<Vec<usize>> = Vec::new();
        for operation in
            self.given.order.iter().map(|&at| at as usize).filter(|&at| self.is_new[at])
        {
            let place = *places[self.network.jobs[operation] as usize].get_or_insert(work.len());
            work.resize_with(work.len().max(place + 1), Vec::new);
            work[place].push(operation);
        }
        work
    }

    /// New work is booked before all else if it goes first, and otherwise as late as it can be:
    /// after all old work, or just before the old operation that waits for it.
    fn place(&mut self, goes_first: &[bool]) -> Solution {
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

        self.occupancy.clear(network);
        let mut old_work_ends = vec![0; network.shop.unit_count()];
        for place in 0..network.len() {
            let operation = solution.order[place] as usize;
            let ready = network.job_ready(operation, |at| solution.placed(at));
            let (ready, mode) = (ready.max(self.floors[operation]), solution.modes[operation]);
            if self.is_new[operation] {
                self.occupancy.book(
                    network,
                    &mut solution,
                    operation,
                    ready,
                    Assignment::BestMachine(0),
                );
                continue;
            }
            let ready = ready.max(old_work_ends[mode.unit as usize]);
            self.occupancy.book(network, &mut solution, operation, ready, Assignment::Keep);
            if !network.is_unlimited(mode) {
                old_work_ends[mode.unit as usize] = solution.spans[operation].end;
            }
        }
        solution.sort_by_time();
        solution.update_cost(network);
        solution
    }
}
