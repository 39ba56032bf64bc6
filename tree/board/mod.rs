//! A board file, from the board's own device tree.
//!
//! `outputs` picks the LVDS output, `wiring` reads what the tree's own panel is connected to, and
//! `spare` lists what is free for one. `file` and `lines` write it all down.

mod file;
mod lines;
mod outputs;
mod spare;
mod wiring;
mod yaml;

pub use file::{BoardFile, board_file};
