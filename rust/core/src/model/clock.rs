//! The shop's clock, which stands still while every machine is off shift.
//!
//! All times in this crate are on it, unless they are called real. Costs count real time.

use super::Time;
use super::hours::Hours;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clock {
    /// When it runs. Absent if it always does.
    hours: Option<Hours>,
    horizon: Time,
}

impl Default for Clock {
    fn default() -> Self {
        Self { hours: None, horizon: Time::MAX }
    }
}

impl Clock {
    /// From the ordered real spans in which it runs, the last of which never ends, and the time on
    /// it up to which the shop's calendars are true.
    pub fn new(spans: Option<Vec<[Time; 2]>>, horizon: Time) -> Self {
        Self { hours: spans.map(Hours::new), horizon }
    }

    /// Beyond this every machine seems open, so a plan must end before it.
    pub fn horizon(&self) -> Time {
        self.horizon
    }

    pub fn ever_stops(&self) -> bool {
        self.hours.is_some()
    }

    /// What it shows at a real time. Before the start it keeps real time.
    #[inline]
    pub fn reading(&self, real: Time) -> Time {
        match &self.hours {
            Some(hours) if real > 0 => hours.worked_by(real),
            _ => real,
        }
    }

    /// The real end of an operation. One reading lasts all night: work ends in the evening, but an
    /// operation of no duration waits for the morning.
    #[inline]
    pub fn real_end(&self, end: Time, duration: Time) -> Time {
        match &self.hours {
            None => end,
            Some(hours) if duration > 0 => hours.end_of(end),
            Some(hours) => hours.end_of(end + 1) - 1,
        }
    }

    /// The latest end on this clock for which [`Clock::real_end`] is no later than `real`.
    #[inline]
    pub fn latest_end(&self, real: Time, duration: Time) -> Time {
        if duration > 0 { self.reading(real) } else { self.reading(real + 1) - 1 }
    }
}
