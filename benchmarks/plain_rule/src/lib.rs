//! Non-delay dispatch by most work remaining, with the same vector instructions, 32-bit times and
//! packed job indices as titov's own kernel. It takes only shops like Taillard's.

use fearless_simd::{Level, dispatch, i32x8, prelude::*};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const LANES: usize = 8;
const MAX_JOBS: usize = 128;
const NEVER: i32 = i32::MAX;

#[pyclass(frozen)]
struct Shop {
    /// `(machine, duration)`, job after job.
    steps: Vec<(i32, i32)>,
    machines: usize,
}

impl Shop {
    #[inline(always)]
    fn dispatch<S: Simd>(&self, simd: S) -> Vec<i64> {
        let jobs = self.steps.len() / self.machines;
        let blocks = jobs.div_ceil(LANES).min(MAX_JOBS / LANES);
        let (mut start, mut machine, mut rank) = ([NEVER; MAX_JOBS], [-1; MAX_JOBS], [0; MAX_JOBS]);
        let (mut next, mut free) = ([0; MAX_JOBS], [0; MAX_JOBS]);
        for (job, route) in self.steps.chunks(self.machines).enumerate() {
            let work: i32 = route.iter().map(|step| step.1).sum();
            rank[job] = job as i32 - work * MAX_JOBS as i32;
            (start[job], machine[job], next[job]) = (0, route[0].0, job * self.machines);
        }
        let load =
            |row: &[i32; MAX_JOBS], block: usize| i32x8::load_array(simd, row.as_chunks().0[block]);
        let never = i32x8::splat(simd, NEVER);
        let (mut starts, mut now) = (vec![0; self.steps.len()], 0);
        for _ in 0..self.steps.len() {
            let mut best = never;
            for block in 0..blocks {
                best = best.min(load(&start, block).simd_eq(now).select(load(&rank, block), never));
            }
            let job = best.reduce_min() as usize % MAX_JOBS;
            let (held, duration) = self.steps[next[job]];
            let end = now + duration;
            starts[next[job]] = now.into();
            free[held as usize % MAX_JOBS] = end;
            next[job] += 1;
            rank[job] += duration * MAX_JOBS as i32;
            let is_done = next[job] == (job + 1) * self.machines;
            machine[job] = if is_done { -1 } else { self.steps[next[job]].0 };
            start[job] =
                if is_done { NEVER } else { end.max(free[machine[job] as usize % MAX_JOBS]) };
            let mut earliest = never;
            for block in 0..blocks {
                let times = load(&start, block);
                let times = load(&machine, block).simd_eq(held).select(times.max(end), times);
                start.as_chunks_mut().0[block] = *times;
                earliest = earliest.min(times);
            }
            now = earliest.reduce_min();
        }
        starts
    }
}

#[pymethods]
impl Shop {
    #[new]
    fn new(
        machines: PyReadonlyArray1<'_, i32>,
        durations: PyReadonlyArray1<'_, i32>,
        machine_count: usize,
    ) -> PyResult<Self> {
        let (machines, durations) = (machines.to_vec()?, durations.to_vec()?);
        if !(1..=MAX_JOBS).contains(&machine_count) || machines.len() > MAX_JOBS * machine_count {
            return Err(PyValueError::new_err("the plain rule takes up to 128 jobs and machines"));
        }
        Ok(Self { steps: machines.into_iter().zip(durations).collect(), machines: machine_count })
    }

    fn solve<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        dispatch!(Level::new(), simd => self.dispatch(simd)).into_pyarray(py)
    }
}

#[pymodule]
mod plain_rule {
    #[pymodule_export]
    use super::Shop;
}
