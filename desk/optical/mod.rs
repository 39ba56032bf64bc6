//! Optical acceptance: which readings a datasheet asks for, and what they come to. No I/O.

mod error;
mod judge;
mod reading;
pub mod sheet;
mod steps;
mod unit;

#[cfg(test)]
mod tests;

pub use error::Error;
pub use judge::{Finding, Grade, judge};
pub use reading::parse_reading;
pub use steps::{Point, Reading, Readings, Step, steps};
