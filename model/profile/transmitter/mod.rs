//! What is known of an LVDS transmitter and its Linux driver, whichever board it is on.

mod commit;
mod known;
mod limits;
mod nodes;

pub(super) use known::fill_in;
pub use known::{known_transmitters, transmitter_for};
pub use limits::*;
pub use nodes::*;
