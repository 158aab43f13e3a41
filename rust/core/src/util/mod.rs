//! Data structures that know nothing of shops.

mod bits;
mod lists;
mod milestones;
mod stop;
mod tournament;

pub use bits::Bits;
pub use lists::Lists;
pub use milestones::Milestones;
pub use stop::{Stop, Stopped, Watch};
pub use tournament::Tournament;
