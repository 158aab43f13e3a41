//! The core's errors as Python's.

use std::fmt::Display;

use pyo3::prelude::*;

pyo3::import_exception!(titov.errors, InstanceError);
pyo3::import_exception!(titov.errors, InfeasibleError);

pub fn bad_instance(error: impl Display) -> PyErr {
    InstanceError::new_err(error.to_string())
}

/// For an order that does not name each job once for each of its operations.
pub fn infeasible(problem: String) -> PyErr {
    Python::attach(|py| {
        let errors = py.import("titov.errors");
        match errors.and_then(|errors| errors.call_method1("Violation", ("count", problem))) {
            Ok(violation) => InfeasibleError::new_err(([violation.unbind()],)),
            Err(error) => error,
        }
    })
}
