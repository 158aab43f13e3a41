//! The smooth maximum by which nearly critical paths count too.

/// A maximum that exceeds the true one where its arguments are within `width` of each other.
#[derive(Clone, Copy)]
pub struct SoftMax {
    width: f64,
    curvature: f64,
}

impl SoftMax {
    pub fn new(width: f64) -> Self {
        // With this curvature the parabola meets the true maximum without a kink.
        Self { width, curvature: 0.25 / width }
    }

    pub fn width(self) -> f64 {
        self.width
    }

    #[inline(always)]
    pub fn of(self, a: f64, b: f64) -> f64 {
        let overlap = max(self.width - (a - b).abs(), 0.0);
        max(a, b) + overlap * overlap * self.curvature
    }
}

/// Not `f64::max`, which pays for a care of NaN that is not needed here.
#[inline(always)]
pub fn max<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}
