//! The search for any shop and any objective. `docs/search.md` describes it.
//!
//! Each part imports only from those before it: `network` < `solution` < `occupancy`, `graph` <
//! the moves (`longest_path`, `critical_tree`, `delays`) < the methods (`tabu`, `anneal`,
//! `dispatch`, `variation`, `finish`, `repair`) < `task`, `recipe`, `population` < `pool`.

mod anneal;
mod critical_tree;
mod delays;
mod dispatch;
mod finish;
mod graph;
mod longest_path;
mod network;
mod occupancy;
mod pool;
mod population;
mod recipe;
mod repair;
mod solution;
mod tabu;
mod task;
#[cfg(test)]
mod tests;
mod variation;

pub use finish::finish;
pub use network::Network;
pub use pool::Pool;
pub use repair::repair;
pub use solution::Solution;
pub use task::Workspace;
