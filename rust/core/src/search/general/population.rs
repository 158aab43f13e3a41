//! Good solutions that lie apart.

use std::sync::Arc;

use fastrand::Rng;

use crate::place::Solution;
use crate::search::general::problem::Problem;

/// Of two solutions within this [`Solution::distance`], only the better is kept.
const SPACING: f64 = 0.5;

#[derive(Clone, Default)]
pub struct Population {
    /// Best first.
    members: Vec<Arc<Solution>>,
}

impl Population {
    pub fn best(&self) -> Option<&Arc<Solution>> {
        self.members.first()
    }

    pub fn any(&self, rng: &mut Rng) -> Option<&Arc<Solution>> {
        self.members.get(rng.u32(..self.members.len().max(1) as u32) as usize)
    }

    /// Takes a solution in, unless a better one is near it or `capacity` others are better.
    pub fn admit(&mut self, problem: &Problem<'_>, newcomer: Arc<Solution>, capacity: usize) {
        let better = self.members.partition_point(|member| member.cost < newcomer.cost);
        let is_near = |member: &Arc<Solution>| member.distance(&newcomer, problem) <= SPACING;
        if better >= capacity || self.members[..better].iter().any(is_near) {
            return;
        }
        let mut others = self.members.split_off(better);
        others.retain(|member| !is_near(member));
        self.members.push(newcomer);
        self.members.append(&mut others);
        self.members.truncate(capacity);
    }
}
