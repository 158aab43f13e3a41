//! Job-shop scheduling with V. V. Titov's staged heuristic of 1968.
//!
//! Time is counted in whole ticks. Jobs, machines and operations are numbered from 0, the
//! operations job after job.
//!
//! The crate is in layers, and each imports only from those before it:
//! `util` < [`model`] < [`place`] < [`bound`], [`construct`], [`input`], [`prove`] < [`search`].
//! `tests/layers.rs` checks that.

pub mod bound;
pub mod construct;
pub mod input;
pub mod model;
pub mod place;
pub mod prove;
pub mod search;
mod util;

pub use model::{
    Cost, Equipment, MAX_OPERATIONS, Objective, Plan, Shop, ShopError, TIME_LIMIT, Time, Value,
};
pub use util::{Lists, Stop, Stopped, Watch};
