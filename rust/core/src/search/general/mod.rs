//! The search for any shop and any objective. `docs/search-internals.md` describes it.
//!
//! Each part imports only from those before it: `problem` < `graph` < the moves (`longest_path`,
//! `critical_tree`, `delays`) < the methods (`tabu`, `anneal`, `dispatch`, `variation`) < `task`,
//! `recipe`, `population` < `pool`.

mod anneal;
mod critical_tree;
mod delays;
mod dispatch;
mod graph;
mod longest_path;
mod pool;
mod population;
mod problem;
mod recipe;
mod tabu;
mod task;
#[cfg(test)]
mod tests;
mod variation;

pub use pool::Pool;
pub use problem::Problem;
pub use task::Workspace;
