//! A timing diagram in a datasheet's manner, with what was measured beside each limit.

mod axis;
mod canvas;
mod curve;
mod diagram;
mod dimension;
mod trace;

pub use curve::Voltages;
pub use diagram::Diagram;
