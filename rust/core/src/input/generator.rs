//! Random shops, as in Taillard's "Benchmarks for basic scheduling problems" (1993).
//!
//! A seed names a shop for good, so the random numbers are made here and not by a library.

/// 2^64 divided by the golden ratio, and odd.
pub const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

pub trait Stream {
    /// A whole number from 0 up to `count`, without that.
    fn below(&mut self, count: usize) -> usize;
}

/// Taillard's own numbers. Small seeds all begin alike.
pub struct Lehmer(pub u64);

impl Stream for Lehmer {
    fn below(&mut self, count: usize) -> usize {
        const MODULUS: u64 = (1 << 31) - 1;
        self.0 = self.0 % MODULUS * 16807 % MODULUS;
        (self.0 * count as u64 / MODULUS) as usize
    }
}

/// Steele, Lea and Flood's SplitMix, with Stafford's constants. Near seeds give unrelated numbers.
pub struct SplitMix(u64);

impl SplitMix {
    /// The stream of one shop among those of a seed.
    pub fn for_shop(seed: u64, shop: usize) -> Self {
        Self(mixed(mixed(seed.wrapping_add(GOLDEN_RATIO)).wrapping_add(shop as u64)))
    }
}

impl Stream for SplitMix {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        ((u128::from(mixed(self.0)) * count as u128) >> 64) as usize
    }
}

fn mixed(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// From 1 to 99.
pub fn fill_durations(durations: &mut [i32], stream: &mut impl Stream) {
    durations.fill_with(|| 1 + stream.below(99) as i32);
}

/// One permutation of the machines for each job, job after job.
pub fn fill_routes(routes: &mut [i32], machines: usize, stream: &mut impl Stream) {
    for route in routes.chunks_mut(machines) {
        for (machine, step) in (0..).zip(route.iter_mut()) {
            *step = machine;
        }
        for place in 0..machines {
            route.swap(place, place + stream.below(machines - place));
        }
    }
}
