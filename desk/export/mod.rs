//! Files for other tools, made from checked values. No I/O.

pub mod edid;
pub mod svg;
pub mod vcd;
