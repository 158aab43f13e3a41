//! How much work the units of one machine can do together.

use super::Time;

/// From `worked` on, this many units are up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Level {
    worked: Time,
    supplied: Time,
    units: Time,
}

/// A function of the machine's time worked, so it need not repeat the calendar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Supply(Vec<Level>);

impl Supply {
    /// From the times worked at which a unit comes up (1) or goes down (-1).
    pub fn new(mut changes: Vec<(Time, Time)>) -> Self {
        changes.sort_unstable();
        let mut levels = vec![Level { worked: 0, supplied: 0, units: 0 }];
        for (worked, change) in changes {
            let last = levels[levels.len() - 1];
            let supplied = last.supplied + last.units * (worked - last.worked);
            levels.push(Level { worked, supplied, units: last.units + change });
        }
        Self(levels)
    }

    #[inline]
    pub fn by(&self, worked: Time) -> Time {
        let level = self.0[self.0.partition_point(|level| level.worked <= worked).max(1) - 1];
        level.supplied + level.units * (worked - level.worked)
    }

    /// The least time worked that supplies a positive `amount`.
    #[inline]
    pub fn needed_for(&self, amount: Time) -> Time {
        let level = self.0[self.0.partition_point(|level| level.supplied < amount) - 1];
        level.worked + (amount - level.supplied + level.units - 1) / level.units
    }
}
