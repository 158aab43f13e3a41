//! Raw material for shops: numbers in a text, padded grids and a generator.

pub mod generator;
pub mod grid;
pub mod order;
pub mod scan;
