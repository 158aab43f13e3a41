//! Plans to and from Python.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use titov_core::{Plan, Shop, Time, Value};

use crate::sources::Array;

/// A number for each operation, unless the shop has no use for it.
type Numbers<'py> = Option<Array<'py, u32>>;
type GivenNumbers<'py> = Option<PyReadonlyArray1<'py, u32>>;

/// `(starts, makespan, iterations, units, machines, order, bound)`
pub type PlanTuple<'py> =
    (Array<'py, Time>, Time, u64, Numbers<'py>, Numbers<'py>, Numbers<'py>, Option<Value>);

/// The same, from Python.
pub type Initial<'py> = (
    PyReadonlyArray1<'py, Time>,
    Time,
    u64,
    GivenNumbers<'py>,
    GivenNumbers<'py>,
    GivenNumbers<'py>,
    Option<Value>,
);

pub fn to_python(py: Python<'_>, plan: Plan) -> PlanTuple<'_> {
    let Plan { starts, makespan, iterations, units, machines, order, bound, cost: _ } = plan;
    let array = |numbers: Vec<u32>| (!numbers.is_empty()).then(|| numbers.into_pyarray(py));
    (
        starts.into_pyarray(py),
        makespan,
        iterations,
        array(units),
        array(machines),
        array(order),
        bound,
    )
}

pub fn from_python(shop: &Shop, initial: Initial<'_>) -> Plan {
    let (starts, makespan, iterations, units, machines, order, bound) = initial;
    let [units, machines, order] = [units, machines, order]
        .map(|numbers| numbers.map_or_else(Vec::new, |numbers| numbers.as_array().to_vec()));
    let starts = starts.as_array().to_vec();
    let mut plan = Plan {
        starts,
        makespan,
        iterations,
        units,
        machines,
        order,
        bound,
        cost: Default::default(),
    };
    plan.update_cost(shop);
    plan
}
