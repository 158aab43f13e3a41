//! Job-shop scheduling with V. V. Titov's staged heuristic of 1968.
//!
//! Time is counted in whole ticks. Jobs, machines and operations are numbered from 0, the
//! operations job after job.

pub mod batch;
mod bits;
pub mod bound;
mod equipment;
mod hours;
mod milestones;
mod plan;
pub mod scan;
pub mod search;
mod shop;
pub mod staged;
mod stop;
mod supply;
pub mod taillard;
mod tournament;

pub use equipment::Equipment;
pub use plan::Plan;
pub use shop::{MAX_OPERATIONS, Shop, ShopError, TIME_LIMIT, Time};
pub use stop::{Stop, Stopped};
