//! The search for the plain job shop, on graphs that are laid out for its speed.
//!
//! Each part imports only from those before it: `graph` < `moves` < `methods` < `pool`, `sweeps`.

pub mod graph;
pub mod methods;
mod moves;
pub mod pool;
pub mod sweeps;
#[cfg(test)]
pub mod tests;
