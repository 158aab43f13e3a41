//! Books operations one after another, each at its earliest.

use super::row::{Opening, Row, Seeker};
use super::solution::Solution;
use crate::model::network::Network;
use crate::model::{Mode, Time};
use crate::util::{Stopped, Watch};

/// Where on a unit an operation may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    FirstGap,
    /// After all that the unit has so far, which keeps the order on each unit.
    Last,
}

/// How an operation's unit is chosen when it is placed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Keep,
    /// The rule of `docs/placer.md`, which tries every unit.
    FirstToEnd {
        on_any_machine: bool,
    },
    /// Another unit of its machine, if it ends sooner there.
    BestUnit,
    /// Another unit of any of its machines, if it ends sooner there when each tick of its duration
    /// counts as this many more.
    BestMachine(Time),
}

#[derive(Default)]
pub struct Placer {
    rows: Vec<Row>,
    /// The operations in the order in which they were booked, again if they were moved.
    booked: Vec<u32>,
}

impl Placer {
    /// Places the operations in the solution's order, and works out its cost.
    pub fn place(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        fit: Fit,
        choice: impl Fn(usize) -> Choice,
        watch: &Watch<'_>,
    ) -> Result<(), Stopped> {
        self.clear(network);
        for place in 0..solution.order.len() {
            watch.check()?;
            let operation = solution.order[place] as usize;
            self.book(network, solution, operation, 0, fit, choice(operation));
        }
        solution.update_cost(network);
        Ok(())
    }

    /// Starts each operation as early as it can, on its unit and in its place there.
    pub fn left_shift(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        watch: &Watch<'_>,
    ) -> Result<(), Stopped> {
        self.place(network, solution, Fit::Last, |_| Choice::Keep, watch)
    }

    /// Books an operation whose predecessors are placed, no earlier than `floor`.
    #[inline]
    pub fn book(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        operation: usize,
        floor: Time,
        fit: Fit,
        choice: Choice,
    ) {
        let ready = network.job_ready(operation, |at| solution.placed(at)).max(floor);
        let held = Seeker { shop: network.shop, operation, mode: solution.modes[operation], ready };
        let (mode, opening) = match choice {
            Choice::Keep => (held.mode, self.opening(held, fit)),
            Choice::FirstToEnd { on_any_machine } => self.first_to_end(held, fit, on_any_machine),
            Choice::BestUnit => self.cheapest(network, held, fit, None),
            Choice::BestMachine(thrift) => self.cheapest(network, held, fit, Some(thrift)),
        };
        (solution.modes[operation], solution.spans[operation]) = (mode, opening.span);
        if !network.is_unlimited(mode) {
            self.rows[mode.unit as usize].insert(Seeker { mode, ..held }, opening);
        }
    }

    #[inline(always)]
    fn opening(&mut self, seeker: Seeker<'_>, fit: Fit) -> Opening {
        let row = &mut self.rows[seeker.mode.unit as usize];
        match fit {
            Fit::FirstGap => row.first_opening(seeker, row.len()),
            Fit::Last => row.opening_at(seeker, row.len()),
        }
    }

    fn first_to_end(
        &mut self,
        held: Seeker<'_>,
        fit: Fit,
        on_any_machine: bool,
    ) -> (Mode, Opening) {
        let modes = held.shop.modes(held.operation);
        let allowed = modes.filter(|mode| on_any_machine || mode.machine == held.mode.machine);
        allowed
            .map(|mode| (mode, self.opening(Seeker { mode, ..held }, fit)))
            .min_by_key(|(mode, it)| held.shop.clock().real_end(it.span.end, mode.duration))
            .expect("an operation has a unit")
    }

    /// Without a `thrift`, only the units of its own machine are tried.
    #[inline(always)]
    fn cheapest(
        &mut self,
        network: &Network<'_>,
        held: Seeker<'_>,
        fit: Fit,
        thrift: Option<Time>,
    ) -> (Mode, Opening) {
        let mut best = (held.mode, self.opening(held, fit));
        let price = |mode: Mode, end: Time| end + thrift.unwrap_or(0) * mode.duration;
        for &mode in network.modes(held.operation).iter().filter(|it| it.unit != held.mode.unit) {
            let to_beat = price(best.0, best.1.span.end);
            let is_allowed = thrift.is_some() || mode.machine == held.mode.machine;
            if is_allowed && price(mode, held.ready + mode.duration) < to_beat {
                let opening = self.opening(Seeker { mode, ..held }, fit);
                if price(mode, opening.span.end) < to_beat {
                    best = (mode, opening);
                }
            }
        }
        best
    }

    /// Books a solution as it is. Its order must be by time.
    pub fn load(&mut self, network: &Network<'_>, solution: &Solution) {
        self.clear(network);
        self.booked.extend(&solution.order);
        for operation in solution.order.iter().map(|&at| at as usize) {
            let (mode, span) = (solution.modes[operation], solution.spans[operation]);
            if !network.is_unlimited(mode) {
                let row = &mut self.rows[mode.unit as usize];
                let seeker = Seeker { shop: network.shop, operation, mode, ready: 0 };
                row.insert(seeker, Opening { place: row.len(), span });
            }
        }
    }

    /// Moves an operation to the earliest time that it can have on its unit, with all else left in
    /// place. Tells whether that is earlier than it was.
    pub fn pull(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        operation: usize,
    ) -> bool {
        let (mode, old) = (solution.modes[operation], solution.spans[operation]);
        let ready = network.job_ready(operation, |at| solution.placed(at));
        if ready >= old.start {
            return false;
        }
        let seeker = Seeker { shop: network.shop, operation, mode, ready };
        let row = &mut self.rows[mode.unit as usize];
        let own = row.place_of(old, operation);
        let mut opening = row.first_opening(seeker, own);
        if opening.place < own && !row.can_leave(seeker, own) {
            opening = row.opening_at(seeker, own);
        }
        if opening.span.start >= old.start {
            return false;
        }
        solution.spans[operation] = opening.span;
        self.booked.push(operation as u32);
        if !network.is_unlimited(mode) {
            row.bring_forward(seeker, own, opening);
        }
        true
    }

    /// Brings the solution's order and cost up to date, after operations were pulled.
    pub fn reorder(&mut self, network: &Network<'_>, solution: &mut Solution) {
        // Of two that take no time and start together, the one booked later is the later.
        let mut is_listed = vec![false; network.len()];
        let newest_first = self.booked.iter().rev().copied();
        solution.order.clear();
        solution.order.extend(
            newest_first.filter(|&at| !std::mem::replace(&mut is_listed[at as usize], true)),
        );
        solution.order.reverse();
        solution.sort_by_time();
        solution.update_cost(network);
        self.booked.clone_from(&solution.order);
    }

    pub fn clear(&mut self, network: &Network<'_>) {
        self.rows.resize_with(network.shop.unit_count(), Row::default);
        self.rows.iter_mut().for_each(Row::clear);
        self.booked.clear();
    }
}
