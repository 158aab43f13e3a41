//! What each unit is booked for, so that an operation can be put into a gap.

use super::network::Network;
use super::solution::{Solution, moment};
use crate::model::timing::{self, Span};
use crate::model::{Mode, Time};

#[derive(Clone, Copy)]
struct Booking {
    span: Span,
    operation: u32,
}

#[derive(Default)]
struct Row {
    bookings: Vec<Booking>,
    /// There is no idle time before any of this many bookings. It saves scanning a busy unit.
    gapless: usize,
}

/// Where in a unit's row an operation would go.
#[derive(Clone, Copy)]
struct Opening {
    place: usize,
    span: Span,
}

/// How an operation's unit is chosen when it is placed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assignment {
    Keep,
    /// The unit of its machine on which it ends first.
    BestUnit,
    /// The unit of any of its machines on which it ends first, if each tick of its duration
    /// there counts as this many more.
    BestMachine(Time),
}

#[derive(Default)]
pub struct Occupancy {
    rows: Vec<Row>,
    /// The operations in the order in which they were booked, again if they were moved.
    booked: Vec<u32>,
}

impl Occupancy {
    /// Places the operations in the solution's order, each in the first gap that it fits.
    pub fn rebuild(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        assignment: impl Fn(usize) -> Assignment,
    ) {
        self.clear(network);
        for place in 0..solution.order.len() {
            let operation = solution.order[place] as usize;
            let ready = network.job_ready(operation, |at| solution.placed(at));
            self.book(network, solution, operation, ready, assignment(operation));
        }
        solution.sort_by_time();
        solution.update_cost(network);
    }

    /// Puts an operation into the first gap that it fits from `ready` on.
    #[inline]
    pub fn book(
        &mut self,
        network: &Network<'_>,
        solution: &mut Solution,
        operation: usize,
        ready: Time,
        assignment: Assignment,
    ) {
        let held = solution.modes[operation];
        let (mode, Opening { place, span }) =
            self.best_opening(network, operation, held, ready, assignment);
        (solution.modes[operation], solution.spans[operation]) = (mode, span);
        if !network.is_unlimited(mode) {
            let row = &mut self.rows[mode.unit as usize];
            row.bookings.insert(place, Booking { span, operation: operation as u32 });
            row.gapless = row.gapless.min(place);
        }
    }

    fn best_opening(
        &mut self,
        network: &Network<'_>,
        operation: usize,
        held: Mode,
        ready: Time,
        assignment: Assignment,
    ) -> (Mode, Opening) {
        let mut best = (held, self.first_opening(network, operation, held, ready, usize::MAX));
        let thrift = match assignment {
            Assignment::Keep => return best,
            Assignment::BestUnit => 0,
            Assignment::BestMachine(thrift) => thrift,
        };
        let price = |mode: Mode, end: Time| end + thrift * mode.duration;
        for &mode in network.modes(operation).iter().filter(|&&mode| mode != held) {
            let to_beat = price(best.0, best.1.span.end);
            let is_allowed = assignment != Assignment::BestUnit || mode.machine == held.machine;
            if is_allowed && price(mode, ready + mode.duration) < to_beat {
                let opening = self.first_opening(network, operation, mode, ready, usize::MAX);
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
        for &operation in &solution.order {
            let (mode, span) =
                (solution.modes[operation as usize], solution.spans[operation as usize]);
            if !network.is_unlimited(mode) {
                self.rows[mode.unit as usize].bookings.push(Booking { span, operation });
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
        let own = self.place_of(mode, old, operation);
        let mut opening = self.first_opening(network, operation, mode, ready, own);
        if opening.place < own && !self.can_leave(network, mode, own) {
            opening =
                Opening { place: own, span: self.span_at(network, operation, mode, ready, own) };
        }
        if opening.span.start >= old.start {
            return false;
        }
        solution.spans[operation] = opening.span;
        self.booked.push(operation as u32);
        if !network.is_unlimited(mode) {
            let row = &mut self.rows[mode.unit as usize];
            row.bookings[own].span = opening.span;
            row.bookings[opening.place..=own].rotate_right(1);
            row.gapless = row.gapless.min(opening.place);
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
        for row in &mut self.rows {
            row.bookings.clear();
            row.gapless = 0;
        }
        self.booked.clear();
    }

    fn place_of(&self, mode: Mode, span: Span, operation: usize) -> usize {
        let bookings = &self.rows[mode.unit as usize].bookings;
        let first = bookings.partition_point(|it| moment(&it.span) < moment(&span));
        first + bookings[first..].iter().take_while(|it| it.operation as usize != operation).count()
    }

    /// The first opening before the booking at `limit`, or else the one right there.
    fn first_opening(
        &mut self,
        network: &Network<'_>,
        operation: usize,
        mode: Mode,
        ready: Time,
        limit: usize,
    ) -> Opening {
        let available = network.shop.unit_available(mode.unit as usize);
        let Row { bookings, gapless } = &mut self.rows[mode.unit as usize];
        let limit = limit.min(bookings.len());
        let free_at = |bookings: &[Booking], place: usize| {
            place.checked_sub(1).map_or(available, |before| bookings[before].span.end)
        };
        while *gapless < limit && bookings[*gapless].span.start == free_at(bookings, *gapless) {
            *gapless += 1;
        }
        let Row { bookings, gapless } = &self.rows[mode.unit as usize];
        let mut first =
            bookings[..limit].partition_point(|it| it.span.start < ready + mode.duration);
        if mode.duration > 0 {
            first = first.max(*gapless).min(limit);
        }
        let mut free = free_at(bookings, first);
        for (place, next) in (first..).zip(&bookings[first..limit]) {
            if next.span.start - free >= mode.duration {
                let span = self.span_at(network, operation, mode, ready, place);
                let next_operation = next.operation as usize;
                let next_ready = timing::after_changeover(
                    network.shop,
                    mode,
                    Some(operation),
                    next_operation,
                    span.end,
                );
                // It goes after those of no duration that start with it: they may be predecessors.
                if next_ready <= next.span.start && span != next.span {
                    return Opening { place, span };
                }
            }
            free = next.span.end;
        }
        Opening { place: limit, span: self.span_at(network, operation, mode, ready, limit) }
    }

    /// The earliest start and end after the bookings before `place`.
    #[inline(always)]
    fn span_at(
        &self,
        network: &Network<'_>,
        operation: usize,
        mode: Mode,
        ready: Time,
        place: usize,
    ) -> Span {
        let unit_ready = self.unit_ready(network, operation, mode, place);
        timing::slot(network.shop, operation, mode, ready.max(unit_ready))
    }

    #[inline(always)]
    fn unit_ready(
        &self,
        network: &Network<'_>,
        operation: usize,
        mode: Mode,
        place: usize,
    ) -> Time {
        let (shop, unit) = (network.shop, mode.unit as usize);
        let before = place.checked_sub(1).map(|before| self.rows[unit].bookings[before]);
        let free = before.map_or(shop.unit_available(unit), |it| it.span.end);
        timing::after_changeover(
            shop,
            mode,
            before.map(|it| it.operation as usize),
            operation,
            free,
        )
    }

    /// Whether the changeover between a booking's neighbours would fit without it.
    fn can_leave(&self, network: &Network<'_>, mode: Mode, place: usize) -> bool {
        self.rows[mode.unit as usize].bookings.get(place + 1).is_none_or(|next| {
            self.unit_ready(network, next.operation as usize, mode, place) <= next.span.start
        })
    }
}
