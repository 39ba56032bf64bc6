//! What a panel and a board are, and what follows from them: units, profiles, modes, the rules of
//! the power sequence with their planner and checker, chips and patterns.

#![forbid(unsafe_code)]

pub mod chips;
pub mod hex;
pub mod mode;
pub mod patterns;
pub mod profile;
pub mod sequence;
pub mod text;
pub mod units;

#[cfg(test)]
#[path = "../tests/support/mutate.rs"]
mod mutate;
