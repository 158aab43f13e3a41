//! Asking long work to end early.

use std::cell::Cell;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// A flag that any thread may raise and that long loops look at.
#[derive(Debug, Default)]
pub struct Stop(OnceLock<Instant>);

/// The work was stopped before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("stopped on request")]
pub struct Stopped;

impl Stop {
    pub fn request(&self) {
        self.0.get_or_init(Instant::now);
    }

    #[inline]
    pub fn is_requested(&self) -> bool {
        self.0.get().is_some()
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_requested() { Err(Stopped) } else { Ok(()) }
    }
}

/// Tells one thread's loops when to give up: some time after a stop was requested or a deadline
/// passed. That grace lets a small piece of work finish, so that its result is as always.
#[derive(Clone, Debug)]
pub struct Watch<'a> {
    stop: &'a Stop,
    deadline: Option<Instant>,
    grace: Duration,
    calls: Cell<u32>,
}

impl<'a> Watch<'a> {
    /// Reading the clock at every call would slow a tight loop.
    const CALLS_PER_READING: u32 = 64;

    pub fn new(stop: &'a Stop, deadline: Option<Instant>, grace: Duration) -> Self {
        Self { stop, deadline, grace, calls: Cell::new(0) }
    }

    /// A watch that gives up as soon as a stop is requested.
    pub fn of(stop: &'a Stop) -> Self {
        Self::new(stop, None, Duration::ZERO)
    }

    #[inline]
    pub fn check(&self) -> Result<(), Stopped> {
        let calls = self.calls.get();
        // Once it has given up it counts no further, and so reads the clock at every call.
        if calls.is_multiple_of(Self::CALLS_PER_READING) && self.is_overdue() {
            return Err(Stopped);
        }
        self.calls.set(calls.wrapping_add(1));
        Ok(())
    }

    #[cold]
    fn is_overdue(&self) -> bool {
        let since = self.stop.0.get().copied().into_iter().chain(self.deadline).min();
        since.is_some_and(|since| Instant::now().checked_duration_since(since) >= Some(self.grace))
    }
}
