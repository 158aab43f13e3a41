//! What a heat means for the choices of a pass.

use fastrand::Rng;

use crate::search::engine::soft_max::SoftMax;

#[derive(Clone, Copy)]
pub struct Heat {
    pub soft: SoftMax,
    noise: f64,
}

impl Heat {
    /// 1 melts a schedule, and 0 sets it.
    pub fn new(heat: f64, mean_duration: f64) -> Self {
        Self {
            soft: SoftMax::new(mean_duration * (0.15 + 1.1 * heat)),
            noise: mean_duration * (0.3 + heat),
        }
    }

    /// What is added to a gain, so that a small loss is sometimes taken.
    #[inline(always)]
    pub fn noise(&self, rng: &mut Rng) -> f64 {
        f64::from(rng.i32(..)) * (self.noise / (1u64 << 32) as f64)
    }
}
