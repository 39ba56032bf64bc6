//! Narrow traits for the hardware, with Linux and simulated implementations.

pub mod i2c;
