//! The method's constants.

/// The most candidates in a conflict set.
pub const CAPACITY: usize = 16;

/// How many of an overfull conflict set are kept for most work left, and then for earliest end.
pub const KEPT_EACH_WAY: usize = CAPACITY / 2;

/// Utilities this close, as a share of the longest duration, are tied.
pub const TIE_MARGIN: f64 = 1e-9;
