//! Neighbourhoods: the moves that could shorten a critical path, with estimates of their makespans.

pub mod blocks;
pub mod transfers;
