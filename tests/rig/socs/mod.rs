//! Debian's ARM kernels with the SoCs' own clock, GPIO, PWM, display and LVDS drivers.
//! docs/testing.md says what these boots can and cannot show.

mod bridges;
mod console;
pub mod guest;
mod lighting;
mod scenarios;
pub mod soc;
