//! A board file, from the board's own device tree.
//!
//! `outputs` picks the LVDS output, `hookup` names the signals of the circuit there, `takeover` says
//! which of its switches we can have, and `spare` lists what is free where there is no panel. `file`
//! and `lines` write it all down.

mod file;
mod hookup;
mod lines;
mod outputs;
mod spare;
mod takeover;
mod yaml;

pub use file::{BoardFile, board_file, board_file_for};
pub use hookup::{Dimming, Hookup, signal_name};
pub use outputs::usual_circuit;
