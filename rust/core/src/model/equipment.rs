//! The units, hours and downtime of a shop's machines: when an operation can start and end there.

use std::ops::Range;

use super::Time;
use super::hours::Hours;
use super::supply::Supply;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Unit {
    available: Time,
    hours: usize,
    /// Ordered and apart. One of no length still may not fall inside an operation.
    downtime: Vec<[Time; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Group {
    units: Range<usize>,
    hours: usize,
    supply: Supply,
}

/// Units are numbered from 0, machine after machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equipment {
    /// The first is round the clock.
    hours: Vec<Hours>,
    groups: Vec<Group>,
    units: Vec<Unit>,
    has_calendars: bool,
}

impl Equipment {
    /// With these calendars: ordered shifts, the last of which never ends.
    pub fn new(calendars: impl IntoIterator<Item = Vec<[Time; 2]>>) -> Self {
        let hours = [Vec::new()].into_iter().chain(calendars).map(Hours::new).collect();
        Self { hours, groups: Vec::new(), units: Vec::new(), has_calendars: false }
    }

    /// Adds a machine with at least one unit, given each one's availability and ordered downtime.
    pub fn add_machine(
        &mut self,
        calendar: Option<usize>,
        units: impl IntoIterator<Item = (Time, Vec<[Time; 2]>)>,
    ) {
        let (first, hours) = (self.units.len(), calendar.map_or(0, |index| index + 1));
        let mut changes = Vec::new();
        for (available, downtime) in units {
            let worked = |time: Time| self.hours[hours].worked_by(time.max(available));
            changes.push((worked(available), 1));
            for &[from, until] in &downtime {
                changes.extend([(worked(from), -1), (worked(until), 1)]);
            }
            self.units.push(Unit { available, hours, downtime });
            self.has_calendars |= self.has_calendar(self.units.len() - 1);
        }
        let supply = Supply::new(changes);
        self.groups.push(Group { units: first..self.units.len(), hours, supply });
    }

    pub fn unit_count(&self) -> usize {
        self.units.len()
    }

    #[inline]
    pub fn units(&self, machine: usize) -> Range<usize> {
        self.groups[machine].units.clone()
    }

    #[inline]
    pub fn available(&self, unit: usize) -> Time {
        self.units[unit].available
    }

    /// Whether any unit is ever off, once it is available.
    pub fn has_calendars(&self) -> bool {
        self.has_calendars
    }

    #[inline]
    pub fn has_calendar(&self, unit: usize) -> bool {
        let Unit { hours, downtime, .. } = &self.units[unit];
        !(self.hours[*hours].is_round_the_clock() && downtime.is_empty())
    }

    /// A unit's working time up to `time`, ignoring downtime.
    #[inline(always)]
    pub fn worked_by(&self, unit: usize, time: Time) -> Time {
        self.hours[self.units[unit].hours].worked_by(time)
    }

    /// The earliest start and end on a unit, from `ready` on.
    #[inline(always)]
    pub(super) fn first_slot(&self, unit: usize, mut ready: Time, duration: Time) -> [Time; 2] {
        let Unit { hours, downtime, .. } = &self.units[unit];
        loop {
            let [start, end] = self.hours[*hours].span(ready, duration);
            match downtime.get(downtime.partition_point(|down| down[1] <= start)) {
                Some(&[from, until]) if from < end.max(start + 1) => ready = until,
                _ => return [start, end],
            }
        }
    }

    /// The earliest start on a unit, from `ready` on, of work that cannot pause.
    pub(super) fn first_unbroken_start(
        &self,
        unit: usize,
        mut ready: Time,
        duration: Time,
    ) -> Time {
        let hours = &self.hours[self.units[unit].hours];
        loop {
            let start = hours.first_unbroken_start(ready, duration);
            [ready, _] = self.first_slot(unit, start, duration);
            if ready == start {
                return start;
            }
        }
    }

    /// The latest start on a unit that meets `deadline`.
    #[inline(always)]
    pub(super) fn latest_start(&self, unit: usize, mut deadline: Time, duration: Time) -> Time {
        let Unit { hours, downtime, .. } = &self.units[unit];
        loop {
            let [start, end] = self.hours[*hours].latest_span(deadline, duration);
            match downtime[..downtime.partition_point(|down| down[0] < end)].last() {
                Some(&[from, until]) if until > start => deadline = from,
                _ => return start,
            }
        }
    }

    /// The working time of all a machine's units up to `time`.
    #[inline]
    pub fn supply_by(&self, machine: usize, time: Time) -> Time {
        let Group { hours, supply, .. } = &self.groups[machine];
        supply.by(self.hours[*hours].worked_by(time))
    }

    /// When a machine's units, sharing it evenly from `start`, would be done with `work`.
    #[inline]
    pub fn finish(&self, machine: usize, start: Time, work: Time) -> Time {
        if work == 0 {
            return start;
        }
        let Group { hours, supply, .. } = &self.groups[machine];
        self.hours[*hours].end_of(supply.needed_for(self.supply_by(machine, start) + work))
    }
}
