//! Which shops the prover serves.

use crate::model::{Features, Shop};

/// These two bound the prover's memory. Far smaller shops are already beyond any proof.
const MOST_OPERATIONS: usize = 2500;
const MOST_PAIRS: usize = 50_000;

const SUPPORTED: Features =
    Features::UNLIMITED.union(Features::ARCS).union(Features::WAITS).union(Features::MAX_LATENESS);

/// Why a shop cannot be proved. The text completes "it has ...".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("a sum as its objective")]
    Sum,
    #[error("shifts or downtime")]
    Calendars,
    #[error("a group of machines")]
    Groups,
    #[error("a choice of machines")]
    Choices,
    #[error("changeovers")]
    Changeovers,
    #[error("a rule that the prover does not know")]
    OtherRule,
    #[error("more than 2,500 operations")]
    ManyOperations,
    #[error("more than 50,000 pairs of operations that share a machine")]
    ManyPairs,
}

/// How many pairs of operations share a machine, in a shop that the prover serves.
pub fn pair_count(shop: &Shop) -> Result<usize, Obstacle> {
    let obstacles = [
        (shop.has(Features::SUM), Obstacle::Sum),
        (shop.has(Features::CALENDARS | Features::STOPPING_CLOCK), Obstacle::Calendars),
        (shop.has(Features::GROUPS), Obstacle::Groups),
        (shop.has(Features::CHOICES), Obstacle::Choices),
        (shop.has(Features::CHANGEOVERS), Obstacle::Changeovers),
        (!shop.has_only(SUPPORTED), Obstacle::OtherRule),
        (shop.operation_count() > MOST_OPERATIONS, Obstacle::ManyOperations),
    ];
    if let Some((_, obstacle)) = obstacles.into_iter().find(|&(applies, _)| applies) {
        return Err(obstacle);
    }
    let (mut queues, mut pairs) = (vec![0; shop.machine_count()], 0);
    for machine in (0..shop.operation_count()).map(|operation| shop.machine(operation)) {
        if !shop.constraints().is_unlimited(machine) {
            pairs += queues[machine];
            queues[machine] += 1;
        }
    }
    if pairs > MOST_PAIRS { Err(Obstacle::ManyPairs) } else { Ok(pairs) }
}
