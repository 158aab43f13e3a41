//! What a shop and a plan are, when an operation can run, and what a plan costs.

mod changeovers;
mod clock;
mod constraints;
mod equipment;
mod features;
mod hours;
pub mod network;
mod objective;
mod plan;
pub mod precedence;
mod shop;
mod supply;
pub mod timing;

pub use changeovers::{ChangeoverTable, Changeovers, Family, NO_FAMILY};
pub use clock::Clock;
pub use constraints::{Alternative, Constraints, Mode};
pub use equipment::Equipment;
pub use features::Features;
pub use objective::{Cost, JobTerms, Objective, Term, Value};
pub use plan::Plan;
pub use shop::{MAX_OPERATIONS, Shop, ShopError, TIME_LIMIT, Time};
