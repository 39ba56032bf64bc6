//! What is known of an LVDS transmitter and its Linux driver, whichever board it is on.

mod commit;
mod dsi;
mod kernels;
mod known;
mod limits;
mod nodes;

pub use dsi::*;
pub use kernels::Kernels;
pub(super) use known::fill_in;
pub use known::{
    described_transmitters, known_transmitters, transmitter_for, transmitter_in, undriven,
};
pub use limits::*;
pub use nodes::*;
