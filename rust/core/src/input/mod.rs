//! Raw material for shops: numbers in a text, padded grids and a generator.

pub mod grid;
pub mod scan;
pub mod taillard;
