//! Device trees: reading one, judging it against a panel, and writing a board file or an overlay
//! for it. No I/O.

#![forbid(unsafe_code)]

pub mod audit;
pub mod board;
pub mod circuit;
pub mod devicetree;
pub mod judge;
pub mod kernel;
pub mod overlay;
pub mod quirks;
pub mod stock;

#[cfg(test)]
#[path = "../tests/support/mutate.rs"]
mod mutate;
