//! The search for any shop and any objective. `docs/search.md` describes it.
//!
//! Each part imports only from those before it: `network` < `solution` < `occupancy`, `graph` <
//! the moves (`longest_path`, `critical_tree`, `delays`) < the methods (`tabu`, `anneal`,
//! `variation`, `finish`) < `pool`.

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
mod solution;
mod tabu;
mod task;
mod variation;

pub use finish::finish;
pub use network::Network;
pub use pool::Pool;
pub use solution::Solution;
pub use task::Workspace;

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var($name).map_or($default, |it| it.parse().unwrap())
        });
        *VALUE
    }};
}
pub(crate) use knob;
