//! The time that a unit needs between two families of operations.

use super::Time;
use crate::util::Lists;

pub type Family = u32;

/// The state of a unit before its first operation.
pub const NO_FAMILY: Family = 0;

/// A full matrix is kept if it has at most this many cells for each pair that is given.
const MOST_CELLS_PER_PAIR: usize = 8;
/// Or if it is no larger than this.
const SMALL_MATRIX: usize = 256;

/// The changeovers of one machine, or of several that have the same. A missing pair takes no time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ChangeoverTable {
    Matrix {
        families: usize,
        times: Vec<Time>,
    },
    /// By the family before, in order of the family after.
    Rows(Lists<(Family, Time)>),
}

impl ChangeoverTable {
    /// From `(before, after, time)`, with families below `families`.
    pub fn new(families: usize, mut pairs: Vec<(Family, Family, Time)>) -> Self {
        if families * families > SMALL_MATRIX.max(MOST_CELLS_PER_PAIR * pairs.len()) {
            pairs.sort_unstable();
            let cells = pairs.into_iter().map(|(before, after, time)| (before as _, (after, time)));
            return Self::Rows(Lists::from_pairs(families, cells));
        }
        let mut times = vec![0; families * families];
        for (before, after, time) in pairs {
            times[before as usize * families + after as usize] = time;
        }
        Self::Matrix { families, times }
    }

    #[inline]
    pub fn time(&self, before: Family, after: Family) -> Time {
        match self {
            Self::Matrix { families, times } => times[before as usize * families + after as usize],
            Self::Rows(rows) => {
                let row = rows.get(before as usize);
                row.binary_search_by_key(&after, |cell| cell.0).map_or(0, |place| row[place].1)
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changeovers {
    /// Each operation's.
    pub families: Vec<Family>,
    /// What each unit is set up for when it becomes available.
    pub initial_families: Vec<Family>,
    pub tables: Vec<ChangeoverTable>,
    /// Each machine's place in `tables`, if it has changeovers.
    pub table_of_machine: Vec<Option<u32>>,
}

impl Changeovers {
    #[inline]
    pub fn table(&self, machine: usize) -> Option<&ChangeoverTable> {
        self.table_of_machine[machine].map(|table| &self.tables[table as usize])
    }
}
