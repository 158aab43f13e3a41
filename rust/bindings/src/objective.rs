//! An objective from Python.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use titov_core::model::{JobTerms, Objective, Term, Time};

/// The objective's name, and arrays by job in real time.
#[derive(FromPyObject)]
pub struct Terms<'py> {
    kind: String,
    release: PyReadonlyArray1<'py, Time>,
    due: PyReadonlyArray1<'py, Time>,
    has_due: PyReadonlyArray1<'py, bool>,
    weights: PyReadonlyArray1<'py, i64>,
}

impl Terms<'_> {
    pub fn to_objective(&self) -> PyResult<Objective> {
        let term = match self.kind.as_str() {
            "max_lateness" => Term::MaxLateness,
            "tardiness" => Term::Tardiness,
            "flow_time" => Term::FlowTime,
            other => return Err(PyValueError::new_err(format!("{other} has no terms by job"))),
        };
        let (release, weights) = (self.release.as_slice()?, self.weights.as_slice()?);
        let (due, has_due) = (self.due.as_slice()?, self.has_due.as_slice()?);
        let terms = |job: usize| JobTerms {
            release: release[job],
            due: has_due[job].then_some(due[job]),
            weight: weights[job],
        };
        Ok(Objective::of(term, (0..release.len()).map(terms).collect()))
    }
}
