//! Narrow traits for the hardware, with Linux and simulated implementations.

mod display;
mod error;
pub mod i2c;
mod lamp;
pub mod linux;
mod screen;
pub mod sim;

use std::os::fd::BorrowedFd;
use std::sync::Arc;

pub use display::{
    Canvas, Display, Lease, LeaseState, Leasing, LinkProbe, Mastership, Modesetting, Scanout,
    Vblanks,
};
pub use error::{Error, ErrorKind, Result};
pub use lamp::{BacklightDevice, Dimmer, Pwm};
pub use screen::{DisplayWarning, Picture, Swap, WrongClock};

use paneld_model::profile::Line;
use paneld_model::units::Time;

/// Everything that the control loop drives.
pub struct Hardware {
    pub clock: Arc<dyn Clock>,
    pub lines: Box<dyn Lines>,
    pub dimmer: Option<Dimmer>,
    pub display: Box<dyn Display>,
}

pub trait Clock: Send + Sync {
    fn now(&self) -> Time;
}

/// The GPIO lines that the daemon owns. Levels are those at the panel, after any inversion.
pub trait Lines: Send {
    fn get(&mut self, line: Line) -> Result<bool>;
    fn set(&mut self, line: Line, high: bool) -> Result;
    /// Since when nothing has driven a line that was found low, where that can be shown.
    fn undriven_since(&self, line: Line) -> Option<Time>;
    /// When the status line last changed, if it has since the previous call.
    fn status_edge(&mut self) -> Option<Time>;
    /// False where the status line has no interrupt and must be polled.
    fn status_wakes(&self) -> bool;
    fn waker(&self) -> Option<BorrowedFd<'_>>;
}
