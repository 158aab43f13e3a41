//! The core's errors as Python's.

use std::fmt::Display;

use pyo3::prelude::*;

pyo3::import_exception!(titov.errors, InstanceError);

pub fn bad_instance(error: impl Display) -> PyErr {
    InstanceError::new_err(error.to_string())
}
