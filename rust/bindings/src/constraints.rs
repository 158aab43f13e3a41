//! The constraints of a general shop, from Python.

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use titov_core::model::{Alternative, ChangeoverTable, Changeovers, Constraints, Family};
use titov_core::{Lists, Time};

type Array<'py, T> = PyReadonlyArray1<'py, T>;

/// Each is absent if the shop does not use it.
#[derive(FromPyObject)]
pub struct GivenConstraints<'py> {
    /// `(offsets, machines, durations)`. Each operation's first is the one in its route.
    choices: Option<(Array<'py, i64>, Array<'py, i32>, Array<'py, Time>)>,
    /// Rows of `(before, after)`.
    arcs: Option<PyReadonlyArray2<'py, i64>>,
    waits: Option<Array<'py, Time>>,
    pausable: Option<Array<'py, bool>>,
    is_unlimited: Option<Array<'py, bool>>,
    changeovers: Option<GivenChangeovers<'py>>,
    releases: Option<Array<'py, Time>>,
}

#[derive(FromPyObject)]
struct GivenChangeovers<'py> {
    family_count: usize,
    families: Array<'py, i32>,
    initial_families: Array<'py, i32>,
    /// Each has rows of `(before, after)`, and their times.
    tables: Vec<(PyReadonlyArray2<'py, i32>, Array<'py, Time>)>,
    /// Negative for a machine without one.
    table_of_machine: Array<'py, i32>,
}

impl GivenConstraints<'_> {
    pub fn to_constraints(&self, operations: usize) -> PyResult<Constraints> {
        let mut constraints = Constraints {
            other_machines: self.other_machines()?,
            waits: or_empty(self.waits.as_ref()),
            is_unbroken: or_empty(self.pausable.as_ref()).into_iter().map(|it| !it).collect(),
            releases: or_empty(self.releases.as_ref()),
            is_unlimited: or_empty(self.is_unlimited.as_ref()),
            changeovers: self.changeovers.as_ref().map(GivenChangeovers::to_changeovers),
            ..Constraints::default()
        };
        if let Some(arcs) = &self.arcs {
            let arcs = arcs.as_array();
            let arcs: Vec<_> = arcs.outer_iter().map(|it| (it[0] as u32, it[1] as u32)).collect();
            constraints.set_arcs(operations, &arcs);
        }
        Ok(constraints)
    }

    fn other_machines(&self) -> PyResult<Lists<Alternative>> {
        let Some((offsets, machines, durations)) = &self.choices else {
            return Ok(Lists::default());
        };
        let (machines, durations) = (machines.as_slice()?, durations.as_slice()?);
        let others = |edges: &[i64]| {
            let alternative =
                |at: usize| Alternative { machine: machines[at] as u32, duration: durations[at] };
            (edges[0] as usize + 1..edges[1] as usize).map(alternative)
        };
        Ok(Lists::from_lists(offsets.as_slice()?.windows(2).map(others)))
    }
}

impl GivenChangeovers<'_> {
    fn to_changeovers(&self) -> Changeovers {
        let families =
            |array: &Array<'_, i32>| array.as_array().iter().map(|&it| it as Family).collect();
        let tables = self.tables.iter().map(|(pairs, times)| {
            let (pairs, times) = (pairs.as_array(), times.as_array());
            let cells = pairs.outer_iter().zip(times);
            let cells = cells.map(|(pair, &time)| (pair[0] as Family, pair[1] as Family, time));
            ChangeoverTable::new(self.family_count, cells.collect())
        });
        let places = self.table_of_machine.as_array();
        Changeovers {
            families: families(&self.families),
            initial_families: families(&self.initial_families),
            tables: tables.collect(),
            table_of_machine: places.iter().map(|&place| place.try_into().ok()).collect(),
        }
    }
}

fn or_empty<T: Element + Copy>(array: Option<&Array<'_, T>>) -> Vec<T> {
    array.map_or_else(Vec::new, |array| array.as_array().to_vec())
}
