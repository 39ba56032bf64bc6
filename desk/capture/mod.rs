//! Judges what a logic analyser, an oscilloscope or the kernel's tracer recorded, as a stream.
//!
//! `vcd` and `logic` turn lines into levels, and `scope` does so with voltages. `samples` turns
//! levels into edges, which `trace` reads directly, and `judge` feeds the edges to the checker. No
//! stage keeps more than a fixed amount of the input.

mod error;
mod excerpt;
mod judge;
mod lines;
mod logic;
mod map;
mod numbering;
mod options;
mod pwm;
mod read;
mod samples;
mod scope;
mod slope;
mod table;
mod trace;
mod vcd;
mod verification;

#[cfg(test)]
mod tests;

pub use map::Assignment;
pub use numbering::Numbering;
pub use options::{Format, Options, Threshold, TimeUnit};
pub use pwm::Figure;
pub use read::{verify, voltages};
pub use slope::{Ramp, Slope};
pub use verification::{Levels, Verification};
