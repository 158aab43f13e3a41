//! What one unit is booked for, and where in that row an operation fits.

use super::solution::moment;
use crate::model::timing::{self, Span};
use crate::model::{Mode, Shop, Time};

#[derive(Clone, Copy)]
struct Booking {
    span: Span,
    /// The unit's working time up to its start. A gap that is all night then shows as none.
    worked_before: Time,
    duration: Time,
    operation: u32,
}

/// A place in a row, and the run that an operation would have there.
#[derive(Clone, Copy)]
pub struct Opening {
    pub place: usize,
    pub span: Span,
}

/// An operation that is looking for its place on one unit.
#[derive(Clone, Copy)]
pub struct Seeker<'a> {
    pub shop: &'a Shop,
    pub operation: usize,
    pub mode: Mode,
    pub ready: Time,
}

impl Seeker<'_> {
    #[inline(always)]
    fn worked_by(&self, time: Time) -> Time {
        self.shop.calendars().map_or(time, |it| it.worked_by(self.mode.unit as usize, time))
    }
}

#[derive(Clone, Default)]
pub struct Row {
    bookings: Vec<Booking>,
    /// There is no idle working time before any of this many bookings, so they need no scan.
    gapless: usize,
}

impl Row {
    pub fn clear(&mut self) {
        self.bookings.clear();
        self.gapless = 0;
    }

    pub fn len(&self) -> usize {
        self.bookings.len()
    }

    #[inline(always)]
    pub fn insert(&mut self, seeker: Seeker<'_>, Opening { place, span }: Opening) {
        self.bookings.insert(place, Self::booking(seeker, span));
        self.gapless = self.gapless.min(place);
    }

    /// Moves the booking at `own` to an opening that is no later.
    pub fn bring_forward(&mut self, seeker: Seeker<'_>, own: usize, opening: Opening) {
        self.bookings[own] = Self::booking(seeker, opening.span);
        self.bookings[opening.place..=own].rotate_right(1);
        self.gapless = self.gapless.min(opening.place);
    }

    #[inline(always)]
    fn booking(seeker: Seeker<'_>, span: Span) -> Booking {
        let (worked_before, duration) = (seeker.worked_by(span.start), seeker.mode.duration);
        Booking { span, worked_before, duration, operation: seeker.operation as u32 }
    }

    pub fn place_of(&self, span: Span, operation: usize) -> usize {
        let first = self.bookings.partition_point(|it| moment(&it.span) < moment(&span));
        let is_other = |it: &&Booking| it.operation as usize != operation;
        first + self.bookings[first..].iter().take_while(is_other).count()
    }

    /// The first place before the booking at `limit` that the operation fits, or else that place.
    #[inline]
    pub fn first_opening(&mut self, seeker: Seeker<'_>, limit: usize) -> Opening {
        let Seeker { shop, operation, mode, ready } = seeker;
        let mut first = self.first_that_starts_from(ready + mode.duration, limit);
        if first < limit && mode.duration > 0 {
            self.extend_gapless(seeker, limit);
            first = first.max(self.gapless).min(limit);
        }
        if first < limit {
            let constraints = shop.constraints();
            let (mut before, mut worked) =
                (self.before(seeker, first).0, self.worked_at(seeker, first));
            for (place, next) in (first..).zip(&self.bookings[first..limit]) {
                // Most gaps are too short, which needs no look at the calendar.
                let (room, after) =
                    (next.worked_before - worked - mode.duration, next.operation as usize);
                if room >= 0
                    && room
                        >= constraints.changeover(mode, before, operation)
                            + constraints.changeover(mode, Some(operation), after)
                {
                    let span = self.run_at(seeker, place);
                    let set_up =
                        timing::after_changeover(shop, mode, Some(operation), after, span.end);
                    // It goes after those of no duration that start with it: they may be predecessors.
                    if set_up <= next.span.start && span != next.span {
                        return Opening { place, span };
                    }
                }
                (before, worked) = (Some(after), next.worked_before + next.duration);
            }
        }
        self.opening_at(seeker, limit)
    }

    /// Most operations are booked near the end of their row, so the search begins there.
    #[inline(always)]
    fn first_that_starts_from(&self, time: Time, limit: usize) -> usize {
        let (mut end, mut step) = (limit, 1);
        while end >= step && self.bookings[end - step].span.start >= time {
            (end, step) = (end - step, 2 * step);
        }
        let first = end.saturating_sub(step - 1);
        first + self.bookings[first..end].partition_point(|it| it.span.start < time)
    }

    fn extend_gapless(&mut self, seeker: Seeker<'_>, limit: usize) {
        while self.gapless < limit
            && self.bookings[self.gapless].worked_before == self.worked_at(seeker, self.gapless)
        {
            self.gapless += 1;
        }
    }

    /// The unit's working time up to the gap before a place.
    #[inline(always)]
    fn worked_at(&self, seeker: Seeker<'_>, place: usize) -> Time {
        match place.checked_sub(1).map(|before| &self.bookings[before]) {
            Some(before) => before.worked_before + before.duration,
            None => seeker.worked_by(seeker.shop.unit_available(seeker.mode.unit as usize)),
        }
    }

    /// The operation before a place, and when the unit is free there.
    #[inline(always)]
    fn before(&self, seeker: Seeker<'_>, place: usize) -> (Option<usize>, Time) {
        match place.checked_sub(1).map(|before| &self.bookings[before]) {
            Some(before) => (Some(before.operation as usize), before.span.end),
            None => (None, seeker.shop.unit_available(seeker.mode.unit as usize)),
        }
    }

    #[inline(always)]
    fn run_at(&self, seeker: Seeker<'_>, place: usize) -> Span {
        let Seeker { shop, operation, mode, ready } = seeker;
        timing::next_run(shop, operation, mode, self.before(seeker, place), ready)
    }

    /// The opening right after the bookings before `place`, whatever follows them.
    #[inline(always)]
    pub fn opening_at(&self, seeker: Seeker<'_>, place: usize) -> Opening {
        Opening { place, span: self.run_at(seeker, place) }
    }

    /// Whether the changeover between the neighbours of the booking at `own` would fit without it.
    pub fn can_leave(&self, seeker: Seeker<'_>, own: usize) -> bool {
        let (before, free) = self.before(seeker, own);
        self.bookings.get(own + 1).is_none_or(|next| {
            let after = next.operation as usize;
            timing::after_changeover(seeker.shop, seeker.mode, before, after, free)
                <= next.span.start
        })
    }
}
