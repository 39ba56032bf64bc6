//! Writes what was found as a commented profile, with a cautious value for all that was not.

mod page;
mod power;
mod profile;

pub use profile::{fit, profile};
