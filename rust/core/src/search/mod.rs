//! Improves a schedule for as long as it is allowed to. `docs/search-internals.md` has the method.
//!
//! Each part imports only from those before it: `engine` < `plain`, `general` < `improve`.

mod engine;
mod general;
mod improve;
mod plain;

pub use engine::budget::Budget;
pub use engine::runner::Progress;
pub use improve::Search;
