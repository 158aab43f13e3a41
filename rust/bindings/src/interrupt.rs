//! Runs native work without the GIL, and still answers Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;
use titov_core::{Stop, Stopped};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs `work` on a new thread while this one calls `poll` at intervals. If a signal handler or
/// `poll` raises, the work is asked to stop, and the error comes back beside its result.
pub fn watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> T + Send,
    mut poll: impl FnMut(Python<'_>) -> PyResult<()> + Send,
) -> PyResult<(T, Option<PyErr>)> {
    let stop = &Stop::default();
    py.detach(|| {
        thread::scope(|scope| {
            let (alive, done) = mpsc::channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _hangs_up_when_done = alive;
                work(stop)
            })?;
            let mut error = None;
            while error.is_none()
                && done.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout)
            {
                error = Python::attach(|py| py.check_signals().and_then(|()| poll(py))).err();
            }
            stop.request();
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Ok((result, error))
        })
    })
}

/// Runs work that has no result if it is stopped. Quick work is not worth a thread.
pub fn interruptibly<T: Send>(
    py: Python<'_>,
    is_quick: bool,
    work: impl FnOnce(&Stop) -> Result<T, Stopped> + Send,
) -> PyResult<T> {
    let (result, error) = if is_quick {
        (py.detach(|| work(&Stop::default())), None)
    } else {
        watched(py, work, |_| Ok(()))?
    };
    match error {
        Some(error) => Err(error),
        None => result.map_err(|Stopped| PyKeyboardInterrupt::new_err(())),
    }
}

/// Runs `work` in a pool of its own. Rayon's global pool would hang in the child of a `fork`.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    Ok(pool.map_err(|error| PyOSError::new_err(error.to_string()))?.install(work))
}
