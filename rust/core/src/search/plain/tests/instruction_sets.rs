//! A search gives the same plan with any vector instructions.

use fastrand::Rng;
use fearless_simd::Level;
#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd;

use super::support::first_plan;
use crate::input::generator::{SplitMix, fill_durations, fill_routes};
use crate::model::{Plan, Shop};
use crate::search::engine::budget::{Budget, StopCondition};
use crate::search::engine::runner::Runner;
use crate::search::plain::graph::timeline::Timeline;
use crate::search::plain::methods::task::Workspace;
use crate::search::plain::sweeps::Sweeps;
use crate::util::Stop;

/// Each that this processor has.
fn levels() -> Vec<Level> {
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    {
        levels.extend(Level::new().as_sse4_2().map(Simd::level));
        levels.extend(Level::new().as_avx2().map(Simd::level));
    }
    levels
}

fn random_shop(jobs: usize, machines: usize) -> Shop {
    let (mut shop, stream) = (Shop::default(), &mut SplitMix::for_shop(1968, 0));
    (0..machines).for_each(|_| shop.add_machine(0).unwrap());
    let (mut route, mut durations) = (vec![0; machines], vec![0; machines]);
    for _ in 0..jobs {
        fill_routes(&mut route, machines, stream);
        fill_durations(&mut durations, stream);
        let steps = route.iter().zip(&durations);
        shop.add_job(0, steps.map(|(&machine, &time)| (machine.into(), time.into()))).unwrap();
    }
    shop
}

#[test]
fn annealing_is_the_same_with_every_instruction_set() {
    let shop = random_shop(60, 30);
    let first = first_plan(&shop);
    let search = |level: Level| {
        let (mut plan, mut workspace) = (first.clone(), Workspace::default());
        workspace.annealer.level = Some(level);
        let budget =
            Budget { iterations: 20_000, deadline: None, seed: 0, threads: 1, prove: false };
        let stop = StopCondition {
            requested: &Stop::default(),
            is_over: &Stop::default(),
            deadline: None,
        };
        let sweeps = Sweeps::new(Timeline::of(&shop, &plan), Rng::with_seed(0));
        Runner::new(sweeps, &mut plan, &mut |_| (), budget).run(&mut workspace, stop);
        plan
    };
    let plans: Vec<Plan> = levels().into_iter().map(search).collect();
    assert!(plans[0].makespan < first.makespan);
    assert!(plans.iter().all(|plan| *plan == plans[0]));
}
