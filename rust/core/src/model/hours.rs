//! A machine's working hours, and the passage between the clock and the time worked.

use super::Time;
use crate::util::Milestones;

/// Beyond any time in a shop, but safe to add to.
const FOREVER: Time = Time::MAX / 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shift {
    opens: Time,
    closes: Time,
    worked_before: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hours {
    shifts: Vec<Shift>,
    /// Each leaves out the first or the last shift, so that a count is the index of a shift.
    closings: Milestones,
    openings: Milestones,
    totals: Milestones,
}

impl Hours {
    /// From ordered shifts, the last of which never ends. The time before 0 counts as working time,
    /// so that a deadline that cannot be met still has a latest start.
    pub fn new(shifts: impl IntoIterator<Item = [Time; 2]>) -> Self {
        let mut all = vec![Shift { opens: -FOREVER, closes: 0, worked_before: -FOREVER }];
        let mut worked_before = 0;
        for [opens, closes] in shifts {
            all.push(Shift { opens, closes, worked_before });
            worked_before += closes - opens;
        }
        if let Some(last) = all.last_mut() {
            last.closes = FOREVER;
        }
        Self {
            closings: Milestones::new(all[..all.len() - 1].iter().map(|shift| shift.closes)),
            openings: Milestones::new(all[1..].iter().map(|shift| shift.opens)),
            totals: Milestones::new(all[1..].iter().map(|shift| shift.worked_before)),
            shifts: all,
        }
    }

    pub fn is_round_the_clock(&self) -> bool {
        self.shifts.len() == 1
    }

    #[inline]
    pub fn worked_by(&self, time: Time) -> Time {
        let shift = self.shifts[self.closings.passed(time)];
        shift.worked_before + (time - shift.opens).max(0)
    }

    /// The first moment by which this much has been worked.
    #[inline]
    pub fn end_of(&self, worked: Time) -> Time {
        let shift = self.shifts[self.totals.passed(worked - 1)];
        shift.opens + worked - shift.worked_before
    }

    /// The moment at which work goes on from this much.
    #[inline]
    fn resumption_of(&self, worked: Time) -> Time {
        self.end_of(worked + 1) - 1
    }

    /// The start and the end of work that is ready at `ready`.
    #[inline]
    pub fn span(&self, ready: Time, duration: Time) -> [Time; 2] {
        let shift = self.shifts[self.closings.passed(ready)];
        let start = ready.max(shift.opens);
        if start + duration <= shift.closes {
            return [start, start + duration];
        }
        [start, self.end_of(shift.worked_before + start - shift.opens + duration)]
    }

    /// The first start, from `ready` on, of work that must end in the shift in which it begins.
    pub fn first_unbroken_start(&self, ready: Time, duration: Time) -> Time {
        let shifts = &self.shifts[self.closings.passed(ready)..];
        let fitting = shifts.iter().find(|shift| ready.max(shift.opens) + duration <= shift.closes);
        ready.max(fitting.expect("the last shift never ends").opens)
    }

    /// The latest start and end of work that is due at `deadline`.
    #[inline]
    pub fn latest_span(&self, deadline: Time, duration: Time) -> [Time; 2] {
        let shift = self.shifts[self.openings.passed(deadline - 1)];
        let end = deadline.min(shift.closes);
        if end - duration >= shift.opens {
            return [end - duration, end];
        }
        [self.resumption_of(shift.worked_before + end - shift.opens - duration), end]
    }
}
