//! Plans to and from Python.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use titov_core::{Plan, Shop, Time};

use crate::sources::Array;

/// `(starts, makespan, iterations, units)`
pub type PlanTuple<'py> = (Array<'py, Time>, Time, u64, Option<Array<'py, u32>>);

/// The same, from Python.
pub type Initial<'py> =
    (PyReadonlyArray1<'py, Time>, Time, u64, Option<PyReadonlyArray1<'py, u32>>);

pub fn to_python(py: Python<'_>, plan: Plan) -> PlanTuple<'_> {
    let units = (!plan.units.is_empty()).then(|| plan.units.into_pyarray(py));
    (plan.starts.into_pyarray(py), plan.makespan, plan.iterations, units)
}

pub fn from_python(shop: &Shop, initial: Initial<'_>) -> Plan {
    let (starts, makespan, iterations, units) = initial;
    let units = units.map_or_else(Vec::new, |units| units.as_array().to_vec());
    let starts = starts.as_array().to_vec();
    let mut plan = Plan { starts, units, makespan, iterations, ..Plan::default() };
    plan.update_cost(shop);
    plan
}
