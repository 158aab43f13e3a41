//! Reads NumPy arrays of any integer type and memory order, a shop at a time, without a copy.

use numpy::ndarray::{ArrayView3, Axis};
use numpy::{Element, PyReadonlyArray3};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

/// An array whose first axis runs over the shops.
pub trait Integers: Sync {
    fn shape(&self) -> (usize, usize, usize);

    /// Replaces `values` with one shop's, row after row. What no `i64` holds becomes the largest.
    fn read(&self, shop: usize, values: &mut Vec<i64>);
}

impl<T: Copy + Sync + TryInto<i64>> Integers for ArrayView3<'_, T> {
    fn shape(&self) -> (usize, usize, usize) {
        self.dim()
    }

    fn read(&self, shop: usize, values: &mut Vec<i64>) {
        let widen = |&value: &T| value.try_into().unwrap_or(i64::MAX);
        let grid = self.index_axis(Axis(0), shop);
        values.clear();
        match grid.as_slice() {
            Some(cells) => values.extend(cells.iter().map(widen)),
            None => {
                for row in grid.rows() {
                    values.extend(row.iter().map(widen));
                }
            }
        }
    }
}

trait Viewable {
    fn view(&self) -> Box<dyn Integers + '_>;
}

impl<T: Element + Copy + TryInto<i64>> Viewable for PyReadonlyArray3<'_, T> {
    fn view(&self) -> Box<dyn Integers + '_> {
        Box::new(self.as_array())
    }
}

/// An array borrowed from Python, which can lend a view to other threads.
pub struct Borrowed<'py>(Box<dyn Viewable + 'py>);

impl Borrowed<'_> {
    pub fn view(&self) -> Box<dyn Integers + '_> {
        self.0.view()
    }
}

impl<'py> FromPyObject<'_, 'py> for Borrowed<'py> {
    type Error = PyErr;

    fn extract(array: pyo3::Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        macro_rules! try_types {
            ($($integer:ty),*) => {$(
                if let Ok(array) = array.extract::<PyReadonlyArray3<'py, $integer>>() {
                    return Ok(Self(Box::new(array)));
                }
            )*};
        }
        try_types!(i64, i32, i16, i8, u64, u32, u16, u8);
        Err(PyTypeError::new_err("expected a three-dimensional array of integers"))
    }
}
